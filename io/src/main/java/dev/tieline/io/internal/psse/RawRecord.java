package dev.tieline.io.internal.psse;

import dev.tieline.grid.Complex;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.FortranNumbers;
import dev.tieline.io.internal.text.Source;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One record, whose fields go by RAWX's names. A field that is omitted has its default. */
final class RawRecord {
    /** The cells on one line, and the place of each field among them. */
    record Part(Map<String, Integer> layout, List<String> cells, long line) {}

    private final Source source;
    private final List<Part> parts;

    RawRecord(Source source, List<Part> parts) {
        this.source = source;
        this.parts = parts;
    }

    /** As it is written, with any blanks inside its quotes. */
    String text(String field, String fallback) {
        for (Part part : parts) {
            int place = part.layout.getOrDefault(field, Integer.MAX_VALUE);
            if (place < part.cells.size() && !part.cells.get(place).isEmpty()) {
                return part.cells.get(place);
            }
        }
        return fallback;
    }

    double number(String field, double fallback) {
        String cell = text(field, "").strip();
        double value = cell.isEmpty() ? fallback : FortranNumbers.parse(cell);
        if (!cell.isEmpty() && Double.isNaN(value)) {
            throw error(
                    field,
                    "is not a number",
                    "Correct it, and check that the revision in the first line is the file's");
        }
        return value;
    }

    Complex complex(String real, String imaginary) {
        return new Complex(number(real, 0), number(imaginary, 0));
    }

    int whole(String field, int fallback) {
        double value = number(field, fallback);
        if (value != (int) value) {
            throw error(
                    field,
                    "is not a whole number",
                    "Check that no field before it is missing, and that the revision in the first line is the file's");
        }
        return (int) value;
    }

    /** A field that has one of a few codes. */
    int code(String field, int fallback, int lowest, int highest) {
        int value = whole(field, fallback);
        if (value < lowest || value > highest) {
            throw error(
                    field,
                    "is not a code from " + lowest + " to " + highest,
                    "Check that no field before it is missing, and that the revision in the first line is the file's");
        }
        return value;
    }

    /** A bus's number; its sign only marks the metered end. */
    int busNumber(String field) {
        return Math.abs(whole(field, 0));
    }

    boolean inService() {
        return code("stat", 1, -1, 2) > 0;
    }

    long line() {
        return parts.get(0).line;
    }

    InputException error(String field, String cause, String mend) {
        long line = parts.stream()
                .filter(part -> part.layout.containsKey(field))
                .mapToLong(Part::line)
                .findFirst()
                .orElse(line());
        return source.error(
                line,
                Source.quote(text(field, "").strip()) + ", the field " + field.toUpperCase(Locale.ROOT) + ", " + cause,
                mend);
    }

    void warn(String cause, String mend) {
        source.warn(line(), cause, mend);
    }
}
