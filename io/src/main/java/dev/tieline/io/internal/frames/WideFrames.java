package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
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
            if (STATISTICS.contains(Names.key(label)) || (frames == 0 && label.isBlank() && hasNoDigits())) {
                table.source.warn(table.error(
                        "the row " + Source.quote(label) + " is taken for no frame", "Rename it if it is one"));
                continue;
            }
            frames++;
            double[] readings = arrays.get();
            Arrays.fill(readings, Double.NaN);
            statuses.forEach((column, kind) -> kind.refuseIfAmbiguous(table, column));
            if (table.tolerate(() -> fill(readings), "This frame is left empty")) {
                anyRead = true;
            } else {
                Arrays.fill(readings, Double.NaN);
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

    /** As in a row of units. */
    private boolean hasNoDigits() {
        return IntStream.range(0, meterOf.length)
                .mapToObj(table::text)
                .flatMapToInt(String::chars)
                .noneMatch(Character::isDigit);
    }

    private void fill(double[] readings) {
        table.checkWhole();
        statuses.forEach((column, kind) -> trusted[column] = kind.isTrusted(table, column));
        for (int column = 0; column < meterOf.length; column++) {
            if (meterOf[column] >= 0 && (holder[column] < 0 || trusted[holder[column]])) {
                readings[meterOf[column]] = table.number(column);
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
