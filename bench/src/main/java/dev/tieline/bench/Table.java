package dev.tieline.bench;

import java.util.Locale;

/** Prints Markdown tables, a row at a time. */
@SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
final class Table {
    private Table() {}

    static void line(String format, Object... values) {
        System.out.println(String.format(Locale.ROOT, format, values));
    }

    static void header(String... columns) {
        line("%n| %s |%n|%s", String.join(" | ", columns), "---|".repeat(columns.length));
    }

    /** The format has a bar between each two cells. */
    static void row(String format, Object... values) {
        line("| " + format + " |", values);
    }

    static String time(double seconds) {
        double value = seconds < 1e-3 ? seconds * 1e6 : seconds < 1 ? seconds * 1e3 : seconds;
        return String.format(
                Locale.ROOT,
                value < 10 ? "%.2f %s" : value < 100 ? "%.1f %s" : "%.0f %s",
                value,
                seconds < 1e-3 ? "us" : seconds < 1 ? "ms" : "s");
    }
}
