package dev.tieline.io.internal;

import dev.tieline.io.Frame;
import dev.tieline.kernel.internal.Doubles;
import org.jspecify.annotations.Nullable;

/** Frames as rows: a label, then a column for each meter. */
public final class WideFrames implements FrameReader {
    private final CsvTable table;
    private final int meters;
    /** Each column's meter, or -1. */
    private final int[] meterOf;

    public WideFrames(CsvTable table, MeterTable known) {
        this.table = table;
        meters = known.meters().size();
        meterOf = table.columns().stream()
                .mapToInt(name -> known.index().getOrDefault(name, -1))
                .toArray();
    }

    public static Header header(MeterTable known) {
        return new Header(
                cells -> (int) cells.stream().filter(known.index()::containsKey).count(),
                "a label and the meters' ids");
    }

    @Override
    public @Nullable Frame read() {
        if (!table.nextWhole()) {
            return null;
        }
        double[] readings = Doubles.filled(meters, Double.NaN);
        for (int column = 1; column < meterOf.length; column++) {
            if (meterOf[column] >= 0) {
                readings[meterOf[column]] = table.number(column);
            }
        }
        return new Frame(table.text(0), readings);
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
