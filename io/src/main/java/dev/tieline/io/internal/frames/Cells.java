package dev.tieline.io.internal.frames;

import dev.tieline.io.internal.meters.BreakerWords;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.CsvTable;

/** Reads the values of a table of frames. A cell that is no number loses that reading alone, and the first such is named. One owner. */
final class Cells {
    private final CsvTable table;
    private final MeterTable meters;
    private boolean warned;

    Cells(CsvTable table, MeterTable meters) {
        this.table = table;
        this.meters = meters;
    }

    /** The value for a place of the frame; {@link Quality#BAD} if it cannot be read. */
    double value(int column, int place) {
        double value = meters.isStatus(place) ? BreakerWords.of(table.text(column)) : Double.NaN;
        value = Double.isNaN(value) ? table.numberOr(column, Quality.BAD) : value;
        if (!warned && Double.isNaN(value) && Quality.isGiven(value)) {
            warned = true;
            table.tolerate(
                    () -> table.number(column), "This reading is left out, as is any later one that is no number");
        }
        return value;
    }

    /** Whether a status trusts its readings; one that is not understood does not. */
    boolean trusts(StatusColumn kind, int column) {
        kind.refuseIfAmbiguous(table, column);
        try {
            return kind.isTrusted(table.text(column));
        } catch (IllegalArgumentException e) {
            table.source.warn(
                    table.error(String.valueOf(e.getMessage()) + ", so its readings are left out", kind.mend()));
            return false;
        }
    }
}
