package dev.tieline.io.internal.text;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What the top of a CSV file shows.
 *
 * @param columns the header's cells
 * @param headerLine the header's line number
 */
public record Dialect(char separator, List<String> columns, int headerLine) {
    private static final char[] SEPARATORS = {',', ';', '\t', '|'};
    private static final int LOOK_AHEAD = 20;
    private static final Pattern DATA = Pattern.compile("\"?\\d");

    /**
     * Finds the line that fits the header best, under any separator. Of two that fit alike, the later one counts if it
     * differs: the first heads a block of statistics.
     */
    static Dialect detect(Source source, BufferedReader reader, Header header) throws IOException {
        String first = null;
        Dialect best = null;
        int bestScore = 1;
        int firstFit = Limits.TITLE_LINES;
        for (int number = 1; number <= Math.min(Limits.TITLE_LINES, firstFit + LOOK_AHEAD); number++) {
            String line = best != null && header.isFixed() ? null : readLine(source, reader, number);
            // Once times or numbers follow a header, the data has begun.
            if (line == null || (best != null && DATA.matcher(line).lookingAt())) {
                break;
            }
            first = first == null && !line.isBlank() ? line : first;
            for (char separator : SEPARATORS) {
                List<String> cells =
                        separator == ',' || line.indexOf(separator) >= 0 ? split(line, separator) : List.of();
                int score = header.score().applyAsInt(cells);
                if (best == null
                        ? score > 0
                        : score > bestScore
                                || (score == bestScore && best.headerLine < number && !cells.equals(best.columns))) {
                    best = new Dialect(separator, cells, number);
                    bestScore = score;
                    firstFit = Math.min(firstFit, number);
                }
            }
        }
        if (best != null) {
            return best;
        }
        String cause = first == null
                ? "the file is empty"
                : "no line is a header with " + header.wanted() + "; the first is " + Source.quote(first);
        throw source.error(
                1, cause, "Begin with a header that has " + header.wanted() + ", parted by commas, semicolons or tabs");
    }

    /** Reads up to and including the header. */
    void skipHeader(Source source, BufferedReader reader) throws IOException {
        for (int number = 1; number <= headerLine; number++) {
            readLine(source, reader, number);
        }
    }

    /** The next line, within the limits; null at the end. */
    public static @Nullable String readLine(Source source, BufferedReader reader, long number) throws IOException {
        StringBuilder line = new StringBuilder();
        int sinceSeparator = 0;
        int c = reader.read();
        for (; c >= 0 && c != '\n' && c != '\r'; c = reader.read()) {
            sinceSeparator = c == ',' || c == ';' || c == '\t' || c == '|' ? 0 : sinceSeparator + 1;
            if (line.append((char) c).length() > Limits.LINE || sinceSeparator > Limits.CELL) {
                throw source.error(number, "the line is longer than the limit", "Check that this is a CSV file");
            }
        }
        if (c == '\r') {
            reader.mark(1);
            if (reader.read() != '\n') {
                reader.reset();
            }
        }
        return c < 0 && line.isEmpty() ? null : line.toString();
    }

    private static List<String> split(String line, char separator) {
        try {
            Iterator<Row> rows = rows(new StringReader(line), separator);
            return rows.hasNext() ? rows.next().cells() : List.of();
        } catch (CsvParseException e) {
            return List.of();
        }
    }

    /** The same {@link Row} again and again, filled with each row in turn. */
    static Iterator<Row> rows(Reader reader, char separator) {
        return CsvReader.builder()
                .fieldSeparator(separator)
                .allowExtraFields(true)
                .allowMissingFields(true)
                .maxBufferSize(Limits.CELL)
                .build(new Row(), reader)
                .iterator();
    }
}
