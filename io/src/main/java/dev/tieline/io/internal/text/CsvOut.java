package dev.tieline.io.internal.text;

import com.fasterxml.jackson.core.io.NumberOutput;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import java.io.Closeable;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Writes a CSV file in UTF-8. Failures to write are {@link UncheckedIOException}s. */
public final class CsvOut implements Closeable {
    private static final Pattern NUMBER = Pattern.compile("[-+]\\d++(\\.\\d++)?");

    private final CsvWriter writer;

    public CsvOut(Path file, String... header) throws IOException {
        writer = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(file, StandardOpenOption.CREATE_NEW);
        writer.writeRecord(header);
    }

    private CsvOut(Writer text) {
        writer = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(text);
    }

    /** Some rows as text, to be written later. */
    public static String format(Consumer<CsvOut> rows) {
        StringWriter text = new StringWriter();
        try (CsvOut out = new CsvOut(text)) {
            rows.accept(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }

    /** Each text as it stands in a row: guarded, quoted if need be, and with the separator after it. */
    public static String[] leadingCells(List<String> texts) {
        return texts.stream()
                .map(text -> text.matches("\\w++")
                        ? text + ","
                        : format(out -> out.row(text(text), "")).stripTrailing())
                .toArray(String[]::new);
    }

    public void row(String... cells) {
        writer.writeRecord(cells);
    }

    /** A user's text. What a spreadsheet would run as a formula gets an apostrophe in front. */
    public static String text(String text) {
        return isFormula(text) ? "'" + text : text;
    }

    /** The reverse of {@link #text}. */
    public static String unguarded(String cell) {
        return cell.startsWith("'") && isFormula(cell.substring(1)) ? cell.substring(1) : cell;
    }

    private static boolean isFormula(String text) {
        return !text.isEmpty()
                && "=+-@\t\r".indexOf(text.charAt(0)) >= 0
                && !NUMBER.matcher(text).matches();
    }

    /** The shortest digits that give the number back; empty for NaN. */
    public static String number(double value) {
        return Double.isNaN(value) ? "" : NumberOutput.toString(value, true);
    }

    @Override
    public void close() throws IOException {
        writer.close();
    }
}
