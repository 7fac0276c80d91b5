package dev.tieline.io.internal.text;

import java.util.List;
import java.util.function.ToIntFunction;

/**
 * How to know a table's header among the lines at the top of a file.
 *
 * @param score how well a row's cells fit; 0 if they do not
 * @param wanted what a header must have, for the message when there is none
 * @param isFixed whether the first line that fits is the header
 */
public record Header(ToIntFunction<List<String>> score, String wanted, boolean isFixed) {
    /** A header with all of these columns. */
    public static Header naming(String... columns) {
        return new Header(
                cells -> cells.stream().map(Names::key).toList().containsAll(List.of(columns)) ? 1 : 0,
                "the columns " + String.join(", ", columns),
                true);
    }
}
