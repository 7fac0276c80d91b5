package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Frames as rows: a label, then a column for each meter. A status column holds for the columns after it. */
final class WideFrames implements FrameReader {
    private static final int IGNORED = -1;
    private static final int STATUS = -2;
    private static final Set<String> STATISTICS = Set.of(
            "min", "max", "minimum", "maximum", "mean", "average", "avg", "total", "sum", "count", "std", "stddev",
            "unit", "units");

    private final CsvTable table;

    /** Each column's meter, or what else it is. */
    private final int[] meterOf;
    /** A status column that stands alone holds for the whole row; else -1. */
    private final int rowStatus;

    private final boolean splitTime;
    private long frames;

    WideFrames(CsvTable table, Signals signals) {
        this.table = table;

        List<String> names = table.columns();
        meterOf = names.stream().mapToInt(signals::find).toArray();
        splitTime = names.size() > 1
                && Names.key(names.get(0)).equals("date")
                && Names.key(names.get(1)).equals("time");
        BitSet seen = new BitSet();
        List<String> unknown = new ArrayList<>();
        for (int column = 0; column < meterOf.length; column++) {
            if (meterOf[column] >= 0 && seen.get(meterOf[column])) {
                throw table.headerError("two columns hold the meter " + Source.quote(names.get(column)), "Keep one");
            } else if (meterOf[column] >= 0) {
                seen.set(meterOf[column]);
            } else if (StatusWords.isColumn(names.get(column))) {
                meterOf[column] = STATUS;
            } else if (column > (splitTime ? 1 : 0) && !names.get(column).isEmpty()) {
                unknown.add(names.get(column));
            }
        }
        int[] statuses = Ints.where(meterOf.length, column -> meterOf[column] == STATUS);
        rowStatus = statuses.length == 1 ? statuses[0] : -1;
        if (statuses.length > 1 && statuses[statuses.length - 1] == meterOf.length - 1) {
            throw table.headerError(
                    "it is not clear which columns each status belongs to",
                    "Put each status column before the readings that it holds for");
        }
        signals.warnOfStrays(table.source, seen, unknown);
    }

    @Override
    public @Nullable Frame read(Supplier<double[]> arrays) {
        while (table.next()) {
            String label = meterOf[0] != IGNORED
                    ? Long.toString(frames)
                    : splitTime ? table.text(0) + " " + table.text(1) : table.text(0);
            if (STATISTICS.contains(Names.key(label)) || (frames == 0 && label.isBlank() && hasNoDigits())) {
                table.source.warn(table.error(
                        "the row " + Source.quote(label) + " is taken for no frame", "Rename it if it is one"));
                continue;
            }
            frames++;
            double[] readings = arrays.get();
            Arrays.fill(readings, Double.NaN);
            if (!table.tolerate(() -> fill(readings), "This frame is left empty")) {
                Arrays.fill(readings, Double.NaN);
            }
            return new Frame(label, readings);
        }
        table.warnOfAbruptEnd();
        return null;
    }

    /** As in a row of units. */
    private boolean hasNoDigits() {
        return IntStream.range(0, meterOf.length)
                .mapToObj(table::text)
                .flatMapToInt(String::chars)
                .noneMatch(Character::isDigit);
    }

    private void fill(double[] readings) {
        table.checkWhole();
        boolean trusted = StatusWords.isTrusted(table, rowStatus);
        for (int column = 0; column < meterOf.length; column++) {
            if (meterOf[column] >= 0 && trusted) {
                readings[meterOf[column]] = table.number(column);
            } else if (meterOf[column] == STATUS) {
                trusted = StatusWords.isTrusted(table, column);
            }
        }
    }

    @Override
    public double progress() {
        return table.source.progress();
    }

    @Override
    public void close() {
        table.close();
    }
}
