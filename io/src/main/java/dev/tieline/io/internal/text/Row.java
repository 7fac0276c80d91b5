package dev.tieline.io.internal.text;

import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The trimmed cells of the row that FastCSV read last, in one buffer, so that a number never becomes a string. */
final class Row extends AbstractBaseCsvCallbackHandler<Row> {
    char[] chars = new char[256];
    /** Cell i runs from bound i to bound i + 1. */
    int[] bounds = new int[16];

    int size;
    long line;

    @Override
    protected void handleBegin(long startingLine) {
        size = 0;
        line = startingLine;
    }

    @Override
    protected void handleField(int index, char[] buffer, int offset, int length, boolean quoted) {
        int from = offset;
        int to = offset + length;
        while (from < to && isBlank(buffer[from])) {
            from++;
        }
        while (to > from && isBlank(buffer[to - 1])) {
            to--;
        }
        if (!quoted && to - from >= 2 && buffer[from] == '"' && buffer[to - 1] == '"') {
            from++;
            to--;
        }
        int end = bounds[size] + to - from;
        if (end > chars.length || size + 2 > bounds.length) {
            grow(end);
        }
        System.arraycopy(buffer, from, chars, bounds[size], to - from);
        bounds[++size] = end;
    }

    private void grow(int end) {
        if (end > Limits.LINE || size >= Limits.COLUMNS) {
            throw new IllegalStateException("the row is too long");
        }
        chars = end > chars.length ? Arrays.copyOf(chars, end + end / 2) : chars;
        bounds = size + 2 > bounds.length ? Arrays.copyOf(bounds, 2 * bounds.length) : bounds;
    }

    private static boolean isBlank(char c) {
        return c <= ' ' || (c >= '\u00a0' && (Character.isSpaceChar(c) || c == '\ufeff' || c == '\u200b'));
    }

    @Override
    protected Row buildRecord() {
        return this;
    }

    boolean isBlank() {
        return bounds[size] == 0;
    }

    String text(int column) {
        return column < 0 || column >= size
                ? ""
                : new String(chars, bounds[column], bounds[column + 1] - bounds[column]);
    }

    List<String> cells() {
        return IntStream.range(0, size).mapToObj(this::text).toList();
    }
}
