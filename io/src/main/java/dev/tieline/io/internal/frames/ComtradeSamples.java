package dev.tieline.io.internal.frames;

import dev.tieline.io.internal.text.Dialect;
import dev.tieline.io.internal.text.FortranNumbers;
import dev.tieline.io.internal.text.Numbers;
import dev.tieline.io.internal.text.Source;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The .dat of a COMTRADE recording, one sample at a time. */
final class ComtradeSamples implements AutoCloseable {
    /** How ASCII marks a missing value; the revision of 1991 has one digit more. */
    private static final String MISSING = "99999";

    private static final String OLDEST_MISSING = "999999";
    private static final byte PADDING = 0x1a;

    /** Where a sample's own time starts again from zero. */
    private static final double WRAP = 0x1p32;

    final Source source;

    /** Of the sample at hand: its number, its own time or NaN, its analog values or NaN, and its digital ones. */
    long number;

    double time;
    final double[] analogs;
    final BitSet digitals = new BitSet();

    private final ComtradeConfig config;
    private final InputStream in;
    private final @Nullable BufferedReader text;
    private long read;
    private int wraps;
    private boolean warned;

    ComtradeSamples(Source source, ComtradeConfig config) {
        this.source = source;
        this.config = config;
        analogs = new double[config.analogs.size()];
        try {
            in = source.bytes();
            text = config.encoding == ComtradeConfig.Encoding.ASCII ? new BufferedReader(source.text(in)) : null;
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    /** False at the end. */
    boolean next() {
        try {
            read++;
            double before = time;
            boolean found = text != null ? nextLine(text) : nextRecord();
            wraps += time + wraps * WRAP < before - WRAP / 2 ? 1 : 0;
            time += wraps * WRAP;
            return found;
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    private boolean nextLine(BufferedReader reader) throws IOException {
        String line = Dialect.readLine(source, reader, read);
        while (line != null && line.chars().allMatch(c -> c <= ' ' || c == ',')) {
            line = Dialect.readLine(source, reader, ++read);
        }
        if (line == null) {
            return false;
        }
        int width = 2 + analogs.length + config.digitals.size();
        String[] cells = line.split(",", width + 2);
        if (cells.length < width || (cells.length > width && !cells[width].isBlank())) {
            throw source.error(
                    read,
                    "the line has " + (cells.length < width ? "fewer" : "more") + " than the configuration's " + width
                            + " values",
                    "If the file was truncated, copy it again; else check that it belongs to this .cfg");
        }
        number = (long) value(cells[0]);
        time = value(cells[1]);
        Arrays.setAll(analogs, k -> analog(cells[2 + k].trim()));
        for (int k = 0; k < config.digitals.size(); k++) {
            digitals.set(k, value(cells[2 + analogs.length + k]) == 1);
        }
        return true;
    }

    private double analog(String cell) {
        double value = cell.equals(MISSING) || (config.oldest && cell.equals(OLDEST_MISSING))
                ? Double.NaN
                : FortranNumbers.parse(cell);
        if (Double.isNaN(value) && !cell.matches("9*") && !Numbers.isMissing(cell) && !warned) {
            warned = true;
            source.warn(
                    read,
                    Source.quote(cell) + " is not a number, so this reading is left out, as is any later such",
                    "Write a plain number, or leave the cell empty");
        }
        return value;
    }

    private double value(String cell) {
        double value = FortranNumbers.parse(cell.trim());
        if (Double.isNaN(value) && !cell.trim().isEmpty() && !Numbers.isMissing(cell.trim())) {
            throw source.error(
                    read, Source.quote(cell) + " is not a number", "Check that the .cfg names the right type of data");
        }
        return value;
    }

    /** The lowest integer stands for a missing value, and in 1991 so does FFFF. */
    private boolean nextRecord() throws IOException {
        int size = 8
                + analogs.length * (config.encoding == ComtradeConfig.Encoding.BINARY ? 2 : 4)
                + (config.digitals.size() + 15) / 16 * 2;
        ByteBuffer record = ByteBuffer.wrap(in.readNBytes(size)).order(ByteOrder.LITTLE_ENDIAN);
        if (IntStream.range(0, record.remaining()).allMatch(at -> record.get(at) == PADDING)) {
            return false;
        }
        if (record.remaining() < size) {
            throw source.error(
                    0,
                    "the file ends within sample " + read + ", which should have " + size + " bytes",
                    "If it was truncated, copy it again; else check that it belongs to this .cfg");
        }
        number = Integer.toUnsignedLong(record.getInt());
        int stamp = record.getInt();
        time = stamp == -1 ? Double.NaN : (double) Integer.toUnsignedLong(stamp);
        for (int k = 0; k < analogs.length; k++) {
            analogs[k] = switch (config.encoding) {
                case BINARY -> unless(unless(record.getShort(), Short.MIN_VALUE), config.oldest ? -1 : Double.NaN);
                case BINARY32 -> unless(record.getInt(), Integer.MIN_VALUE);
                default -> unless(record.getFloat(), -Float.MAX_VALUE);
            };
        }
        digitals.clear();
        digitals.or(BitSet.valueOf(record));
        return true;
    }

    private static double unless(double value, double missing) {
        return value == missing ? Double.NaN : value;
    }

    @Override
    public void close() {
        try {
            in.close();
        } catch (IOException e) {
            throw source.error(e);
        }
    }
}
