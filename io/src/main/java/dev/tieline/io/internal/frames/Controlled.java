package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.Source;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Frames with controls. A value that its control cannot have is named and missing, so that the last one holds. */
final class Controlled implements FrameReader {
    private final FrameReader inner;
    private final Source source;
    private final MeterTable table;

    /** Whether the frames come in the order of the measurement file's rows. */
    private final boolean byRows;

    Controlled(FrameReader inner, Source source, MeterTable table, boolean byRows) {
        this.inner = inner;
        this.source = source;
        this.table = table;
        this.byRows = byRows;
    }

    @Override
    public @Nullable Frame read(Supplier<double[]> arrays) {
        Frame frame = inner.read(arrays);
        if (frame == null) {
            return null;
        }
        double[] values = frame.readings();
        if (byRows) {
            double[] given = values.clone();
            for (int row = 0; row < given.length; row++) {
                values[table.placeOfRow()[row]] = given[row];
            }
        }
        for (int place = table.meters().size(); place < values.length; place++) {
            Optional<String> fault = table.controls()
                    .get(place - table.meters().size())
                    .fault(values[place] * table.units()[place], table.network());
            if (fault.isPresent()) {
                source.warn(
                        inner.line(),
                        "in frame " + Source.quote(frame.label()) + ", " + fault.get() + ", so its last value holds",
                        "Correct it, or leave it empty");
                values[place] = Double.NaN;
            }
        }
        return frame;
    }

    @Override
    public boolean numbersFrames() {
        return inner.numbersFrames();
    }

    @Override
    public double progress() {
        return inner.progress();
    }

    @Override
    public void close() {
        inner.close();
    }
}
