package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.BitSet;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Frames from the rows of a long table that share their times. Rows may be out of order within a window of frames. */
final class LongFrames implements FrameReader {
    /** Devices may differ by 1 ms, and frames are at least 4 ms apart. */
    private static final long SAME_FRAME_NANOS = 1_500_000;

    private static final int WINDOW_BYTES = 1 << 26;

    private record Open(Frame frame, BitSet untrustedDevices) {}

    private final LongRows rows;
    private final int window;
    private final Timestamps times = new Timestamps();
    private final TreeMap<Long, Open> open = new TreeMap<>();
    private long passed = Long.MIN_VALUE;
    private boolean ended;

    LongFrames(LongRows rows) {
        this.rows = rows;
        window = Math.max(4, WINDOW_BYTES / (Double.BYTES * rows.signals.count() + 300));
    }

    @Override
    public @Nullable Frame read(Supplier<double[]> arrays) {
        while (!ended && open.size() <= window) {
            ended = !rows.next(this::take);
        }
        Map.Entry<Long, Open> oldest = open.pollFirstEntry();
        if (oldest == null) {
            return null;
        }
        passed = oldest.getKey();
        rows.distrust(
                oldest.getValue().untrustedDevices, oldest.getValue().frame.readings());
        return oldest.getValue().frame;
    }

    private void take(String time, int place, double value) {
        Open at = frameAt(time);
        if (place < 0) {
            at.untrustedDevices.set(~place, value == 0 || at.untrustedDevices.get(~place));
            return;
        }
        double[] readings = at.frame.readings();
        if (Quality.isGiven(readings[place]) && Double.compare(readings[place], value) != 0) {
            throw rows.error(
                    "the signal has a second value at " + Source.quote(at.frame.label()),
                    "Export the times with their milliseconds, or export the wide form");
        }
        readings[place] = value;
    }

    private Open frameAt(String label) {
        long time = times.nanos(label, rows);
        Map.Entry<Long, Open> near = open.ceilingEntry(time - SAME_FRAME_NANOS);
        if (near != null && near.getKey() <= time + SAME_FRAME_NANOS) {
            return near.getValue();
        }
        if (time - SAME_FRAME_NANOS <= passed) {
            throw rows.error(
                    "the time " + Source.quote(label) + " comes over " + window + " frames late",
                    "Give --every SECONDS, which takes the times in any order, or sort the rows by time");
        }
        Open frame = new Open(new Frame(label, Doubles.filled(rows.signals.count(), Double.NaN)), new BitSet());
        open.put(time, frame);
        return frame;
    }

    @Override
    public double progress() {
        return rows.table.source.progress();
    }

    @Override
    public void close() {
        rows.close();
    }
}
