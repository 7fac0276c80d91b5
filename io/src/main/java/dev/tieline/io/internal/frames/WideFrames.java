package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.meters.RecordedUnits;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Numbers;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Frames as rows: a label, then a column for each meter. {@link StatusScope} says what a status column holds for. */
final class WideFrames implements FrameReader {
    private static final int IGNORED = -1;
    private static final int STATUS = -2;

    /** If none of so many first rows can be read, the file is no table of frames. */
    private static final int PATIENCE = 100;

    private static final Set<String> STATISTICS = Set.of(
            "min", "max", "minimum", "maximum", "mean", "average", "avg", "total", "sum", "count", "std", "stddev",
            "unit", "units");

    private final CsvTable table;
    private final MeterTable meters;
    private final Cells cells;

    /** By column, what turns the unit that a row of units gives it into its meter's. */
    private final double[] factor;

    /** Each column's meter, or what else it is. */
    private final int[] meterOf;
    /** The status columns and their kinds; and by column, the one that holds for it, or -1, and whether that trusts the present row. */
    private final Map<Integer, StatusColumn> statuses = new TreeMap<>();

    private final int[] holder;
    private final boolean[] trusted;
    private boolean anyRead;

    private final boolean splitTime;
    private long frames;

    WideFrames(CsvTable table, Signals signals) {
        this.table = table;

        meters = signals.table;
        cells = new Cells(table, meters);
        List<String> names = table.columns();
        factor = Doubles.filled(names.size(), 1);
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
            } else if (StatusColumn.named(names.get(column)) != null) {
                meterOf[column] = STATUS;
                statuses.put(column, Objects.requireNonNull(StatusColumn.named(names.get(column))));
            } else if (column > (splitTime ? 1 : 0) && !names.get(column).isEmpty()) {
                unknown.add(names.get(column));
            }
        }
        try {
            holder = StatusScope.ofColumns(names, statuses::containsKey);
        } catch (IllegalArgumentException e) {
            throw table.headerError(
                    String.valueOf(e.getMessage()), "Put each status column before the readings that it holds for");
        }
        trusted = new boolean[holder.length];
        signals.warnOfStrays(table.source, seen, unknown);
    }

    @Override
    public @Nullable Frame read(Supplier<double[]> arrays) {
        while (table.next()) {
            String label = meterOf[0] != IGNORED
                    ? Long.toString(frames)
                    : splitTime ? table.text(0) + " " + table.text(1) : table.text(0);
            boolean describes = frames == 0
                    && (meterOf[0] != IGNORED || label.chars().noneMatch(Character::isDigit))
                    && hasOnlyWords(label);
            if (describes && takeUnits()) {
                continue;
            }
            if (describes || STATISTICS.contains(Names.key(label))) {
                table.source.warn(table.error(
                        "the row " + Source.quote(label) + " is taken for no frame", "Rename it if it is one"));
                continue;
            }
            frames++;
            double[] readings = arrays.get();
            Arrays.fill(readings, Double.NaN);
            if (table.tolerate(table::checkWhole, "This frame is left empty")) {
                fill(readings);
            }
            refuseIfUnreadable(PATIENCE);
            return new Frame(label, readings);
        }
        refuseIfUnreadable(1);
        table.warnOfAbruptEnd();
        return null;
    }

    private void refuseIfUnreadable(int rows) {
        if (!anyRead && frames >= rows) {
            throw table.headerError(
                    "no row under this header can be read, so the file is no table of frames",
                    "See the warnings for why; give a time or label and a column for each meter");
        }
    }

    @Override
    public boolean numbersFrames() {
        return meterOf[0] != IGNORED;
    }

    private int[] meterColumns() {
        return Ints.where(
                meterOf.length,
                column -> meterOf[column] >= 0
                        && meterOf[column] < meters.meters().size()
                        && !table.text(column).isEmpty()
                        && !Numbers.isMissing(table.text(column)));
    }

    /** As in a row of descriptions, types or units. Without a label, dashes will do. */
    private boolean hasOnlyWords(String label) {
        int[] columns = meterColumns();
        return (columns.length > 0 || (label.isBlank() && meterOf[0] == IGNORED))
                && Arrays.stream(columns).allMatch(column -> Double.isNaN(table.numberOr(column, Double.NaN)));
    }

    /** Applies the row if most of its words are units. */
    private boolean takeUnits() {
        int[] columns = meterColumns();
        if (2
                        * Arrays.stream(columns)
                                .filter(column -> RecordedUnits.isUnit(table.text(column)))
                                .count()
                <= columns.length) {
            return false;
        }
        Arrays.stream(columns)
                .forEach(column -> factor[column] =
                        RecordedUnits.factor(table.text(column), meters, meterOf[column], table.source));
        return true;
    }

    private void fill(double[] readings) {
        statuses.forEach((column, kind) -> trusted[column] = cells.trusts(kind, column));
        boolean words = false;
        boolean numbers = false;
        for (int column = 0; column < meterOf.length; column++) {
            if (meterOf[column] < 0) {
                continue;
            }
            if (holder[column] >= 0 && !trusted[holder[column]]) {
                readings[meterOf[column]] = Quality.BAD;
                continue;
            }
            double value = cells.value(column, meterOf[column]);
            readings[meterOf[column]] = Double.isNaN(value) ? value : value * factor[column];
            numbers |= !Double.isNaN(value);
            words |= Double.isNaN(value) && Quality.isGiven(value);
        }
        anyRead |= numbers || !words;
    }

    @Override
    public long line() {
        return table.line();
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
