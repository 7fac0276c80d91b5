package dev.tieline.io;

import dev.tieline.io.internal.frames.FrameReader;
import dev.tieline.io.internal.frames.Sampling;
import dev.tieline.io.internal.frames.Synchrony;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Checks;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.jspecify.annotations.Nullable;

/** The frames of a wide or long CSV file, a NumPy array or a COMTRADE recording, read one at a time. A cell or a row that cannot be read is missing, with a warning. Values have the units of the measurement file. */
public final class Frames implements Iterator<Frame>, AutoCloseable {
    private static final int MOST_SPARE = 16;

    private final Source source;
    private final FrameReader reader;
    private final @Nullable Synchrony synchrony;
    private final double[] units;
    private final boolean perUnit;
    private final Queue<double[]> spare = new ArrayBlockingQueue<>(MOST_SPARE);
    private @Nullable Frame next;
    private boolean begun;
    private boolean ended;

    private Frames(Source source, Measurements measurements, @Nullable Sampling sampling) {
        MeterTable meters = measurements.table();
        this.source = source;
        units = meters.units();
        perUnit = Arrays.stream(units).allMatch(unit -> unit == 1);
        reader = measurements.open(source, sampling);
        synchrony = sampling == null && !reader.numbersFrames()
                ? new Synchrony(source, meters.meters().size())
                : null;
    }

    /** Opens a file and checks its header. */
    public static Frames open(Path file, Measurements measurements) {
        return open(file, measurements, ReadOptions.defaults());
    }

    /** As {@link #open(Path, Measurements)}, with options. */
    public static Frames open(Path file, Measurements measurements, ReadOptions options) {
        return new Frames(options.source(file), measurements, options.sampling());
    }

    @Override
    public boolean hasNext() {
        if (next == null && !ended) {
            next = reader.read(this::array);
            ended = next == null;
            if (synchrony != null) {
                synchrony.see(next);
            }
            if (ended && !begun) {
                throw source.error(0, "the file has no frames", "Add a row of readings under the header");
            }
        }
        return next != null;
    }

    @Override
    public Frame next() {
        Frame frame = hasNext() ? next : null;
        if (frame == null) {
            throw new NoSuchElementException();
        }
        next = null;
        begun = true;
        for (int i = 0; !perUnit && i < units.length; i++) {
            frame.readings()[i] *= units[i];
        }
        return frame;
    }

    /**
     * Hands back a frame whose readings a later frame may overwrite, which saves time in long batches. Neither it nor its
     * estimate may be used afterwards. Any thread may call this.
     */
    public void recycle(Frame frame) {
        Checks.length("a frame", frame.readings().length, units.length);
        spare.offer(frame.readings());
    }

    private double[] array() {
        double[] used = spare.poll();
        return used != null ? used : new double[units.length];
    }

    /** Whether the frames so far show that the readings come at their own times, which {@link ReadOptions#withEvery} is for. A warning says so too. */
    public boolean isUnsynchronised() {
        return synchrony != null && synchrony.isLacking();
    }

    /** The share of the file that has been read, from 0 to 1. */
    public double progress() {
        return reader.progress();
    }

    @Override
    public void close() {
        reader.close();
    }
}
