package dev.tieline.live.internal.solving;

import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Tracker;
import dev.tieline.io.Measurements;
import dev.tieline.live.internal.aligning.Gathered;
import dev.tieline.live.internal.c37.Times;

/**
 * A frame and its estimate.
 *
 * @param latency the microseconds from the frame's last byte to this
 * @param tracking of those, the ones in {@link Tracker#update}
 */
public record Solved(Gathered frame, GridEstimate estimate, long latency, long tracking) {
    public String label() {
        return Times.label(frame.time());
    }

    /** How many may wait in one place: about 64 MB of them. */
    public static int capacity(Measurements measurements) {
        long bytes = 16L * measurements.values().length
                + 32L * measurements.network().buses().size();
        return (int) Math.max(8, Math.min(4096, (1 << 26) / bytes));
    }
}
