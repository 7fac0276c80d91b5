package dev.tieline.io.internal.text;

import de.siegmar.fastcsv.reader.CsvParseException;
import dev.tieline.io.InputException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/** A CSV file as people save it: any usual encoding, separator and decimal mark, with title rows and blank rows. */
public final class CsvTable implements AutoCloseable {
    private static final int SAMPLE = 1 << 15;

    public final Source source;
    private final Tail reader;
    private final Dialect dialect;
    private final Numbers numbers;
    private final Iterator<Row> rows;
    /** The header's cells up to its last name. */
    private final int width;

    private Row row = new Row();

    private CsvTable(Source source, BufferedReader text, Dialect dialect) throws IOException {
        this.source = source;
        this.dialect = dialect;
        dialect.skipHeader(source, text);
        int named = dialect.columns().size();
        while (named > 0 && dialect.columns().get(named - 1).isEmpty()) {
            named--;
        }
        width = named;
        numbers = new Numbers(source.decimalMark, dialect.separator(), sample(text));
        reader = new Tail(text);
        rows = Dialect.rows(reader, dialect.separator());
    }

    /** Opens a file and reads its header. */
    public static CsvTable open(Source source, Header header) {
        try {
            Dialect dialect;
            try (InputStream top = source.bytes()) {
                dialect = Dialect.detect(source, new BufferedReader(source.text(top)), header);
            }
            InputStream in = source.bytes();
            try {
                return new CsvTable(source, new BufferedReader(source.text(in), 2 * SAMPLE), dialect);
            } catch (IOException | RuntimeException e) {
                in.close();
                throw e;
            }
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    /** The first cells under the header, leaving out ids and labels, which may look like numbers. */
    private List<String> sample(BufferedReader text) throws IOException {
        char[] start = new char[SAMPLE];
        text.mark(SAMPLE + 1);
        int length = 0;
        for (int count = 0; count >= 0 && length < SAMPLE; count = text.read(start, length, SAMPLE - length)) {
            length += count;
        }
        text.reset();
        List<String> cells = new ArrayList<>();
        List<String> keys = columns().stream().limit(SAMPLE).map(Names::key).toList();
        int textColumn = keys.contains("id") ? keys.indexOf("id") : keys.contains("value") ? -1 : 0;
        try {
            Dialect.rows(new StringReader(new String(start, 0, length)), dialect.separator())
                    .forEachRemaining(sampled -> IntStream.range(0, sampled.size)
                            .filter(i -> i != textColumn)
                            .mapToObj(sampled::text)
                            .forEach(cells::add));
        } catch (CsvParseException e) {
            // Reading the rows themselves reports this with its line.
            return cells;
        }
        return cells;
    }

    public List<String> columns() {
        return dialect.columns().subList(0, width);
    }

    /** The column with one of these names, or -1. */
    public int column(String... names) {
        for (String name : names) {
            int[] found = IntStream.range(0, width)
                    .filter(i -> Names.key(columns().get(i)).equals(name))
                    .toArray();
            if (found.length > 1) {
                throw headerError("two columns are called " + name, "Keep one");
            }
            if (found.length == 1) {
                return found[0];
            }
        }
        return -1;
    }

    /** Moves to the next row that is not blank, a comment or the header again. */
    public boolean next() {
        try {
            while (rows.hasNext()) {
                row = rows.next();
                boolean comment = row.size < width && row.chars[0] == '#';
                if (!row.isBlank()
                        && !comment
                        && !(row.text(0).equals(columns().get(0)) && row.cells().equals(dialect.columns()))) {
                    return true;
                }
            }
        } catch (CsvParseException e) {
            if (e.getCause() instanceof InputException fault) {
                throw fault;
            }
            throw source.error(
                    line() + 1,
                    "a quotation mark is misplaced or never closed, or a cell or row is longer than the limit",
                    "Mend the row that begins on or just after this line");
        } catch (UncheckedIOException e) {
            throw source.error(Objects.requireNonNull(e.getCause()));
        }
        return false;
    }

    /** As {@link #next}, and insists that the row is whole. */
    public boolean nextWhole() {
        boolean found = next();
        if (found) {
            checkWhole();
        }
        return found;
    }

    public void checkWhole() {
        if (row.size < width) {
            throw error(
                    "the row has " + row.size + " of the header's " + width + " cells, as if the file were truncated",
                    "Complete the row, or copy the file again");
        }
        if (row.bounds[row.size] > row.bounds[width]) {
            throw error(
                    "the row has more cells than the header's " + width,
                    "Quote any cell that contains the separator, such as a decimal comma");
        }
    }

    /** Whether the last row lacks its line end; known once there are no more rows. */
    public boolean endsAbruptly() {
        return reader.last > ' ';
    }

    public void warnOfAbruptEnd() {
        if (endsAbruptly()) {
            source.warn(error(
                    "the last row has no line end, so its last value may be cut short",
                    "If the file was truncated, copy it again"));
        }
    }

    /**
     * Reads from the present row, and says whether that worked. A fault of this row becomes a warning with its outcome;
     * an ambiguous number is the whole file's fault, and is thrown.
     */
    public boolean tolerate(Runnable reading, String outcome) {
        try {
            reading.run();
            return true;
        } catch (InputException e) {
            if (numbers.metAmbiguity()) {
                throw e;
            }
            source.warn(e.getMessage() + " " + outcome + ".");
            return false;
        }
    }

    public long line() {
        return dialect.headerLine() + row.line;
    }

    /** A cell's text; empty for column -1. */
    public String text(int column) {
        return CsvOut.unguarded(row.text(column));
    }

    public String required(int column) {
        String text = text(column);
        if (text.isEmpty()) {
            throw error(
                    "the cell under " + Source.quote(columns().get(column)) + " is empty",
                    "Fill it in, or delete the row");
        }
        return text;
    }

    /** A cell's number; NaN if it is missing, or for column -1. */
    public double number(int column) {
        try {
            return column < 0 ? Double.NaN : numbers.parse(row.chars, row.bounds[column], row.bounds[column + 1]);
        } catch (NumberFormatException e) {
            throw error(
                    Source.quote(text(column)) + " under "
                            + Source.quote(columns().get(column)) + " " + e.getMessage(),
                    numbers.metAmbiguity()
                            ? "Give --decimal point or --decimal comma, and write no thousands separators"
                            : "Write a plain number, or leave the cell empty if it is missing");
        }
    }

    /** The same, with another value for a cell that is plainly no number. */
    public double numberOr(int column, double otherwise) {
        try {
            return numbers.parse(row.chars, row.bounds[column], row.bounds[column + 1]);
        } catch (NumberFormatException e) {
            return numbers.metAmbiguity() ? number(column) : otherwise;
        }
    }

    public InputException error(String cause, String mend) {
        return source.error(line(), cause, mend);
    }

    public InputException headerError(String cause, String mend) {
        return source.error(dialect.headerLine(), cause, mend);
    }

    @Override
    public void close() {
        try {
            reader.close();
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    /** Remembers the last character. */
    private static final class Tail extends Reader {
        private final Reader in;
        char last;

        Tail(Reader in) {
            this.in = in;
        }

        @Override
        public int read(char[] buffer, int offset, int length) throws IOException {
            int count = in.read(buffer, offset, length);
            last = count > 0 ? buffer[offset + count - 1] : last;
            return count;
        }

        @Override
        public void close() throws IOException {
            in.close();
        }
    }
}
