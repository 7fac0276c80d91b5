package dev.tieline.io.internal.meters;

import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import java.util.Set;

/** A breaker's status as exports spell it. */
public final class BreakerWords {
    private static final Set<String> CLOSED =
            Set.of("closed", "close", "on", "true", "in", "in_service", "connected", "yes");
    private static final Set<String> OPEN =
            Set.of("open", "opened", "off", "false", "out", "out_of_service", "disconnected", "tripped", "no");

    private BreakerWords() {}

    /** A cell's status: 1 for closed, 0 for open, and else whatever {@link CsvTable#number} makes of it. */
    public static double read(CsvTable table, int column) {
        double status = of(table.text(column));
        return Double.isNaN(status) ? table.number(column) : status;
    }

    /** NaN for any other text. */
    public static double of(String text) {
        String word = Names.key(text);
        return CLOSED.contains(word) ? 1 : OPEN.contains(word) ? 0 : Double.NaN;
    }
}
