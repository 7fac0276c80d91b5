package dev.tieline.bridge.internal;

import dev.tieline.grid.Tracker;

/** A {@link Tracker} that reads a frame from one row of Python's, and writes its answers to two others. One owner. */
public final class Track {
    private final Tracker tracker;
    private final Layout layout;
    private final Rows frame;
    private final Rows voltages;
    private final Rows bad;
    private final double[] found;
    private final boolean[] judged;
    private final double[] flags;

    public Track(Tracker tracker, Layout layout, Rows frame, Rows voltages, Rows bad) {
        this.tracker = tracker;
        this.layout = layout;
        this.frame = frame;
        this.voltages = voltages;
        this.bad = bad;
        found = new double[voltages.width];
        judged = new boolean[layout.measurements.meters().size()];
        flags = new double[bad.width];
    }

    /** See {@link Tracker#update}. */
    public boolean update() {
        boolean sound = tracker.update(layout.frame(frame.get(0)), found, judged);
        for (int place = 0; place < judged.length; place++) {
            flags[layout.rowOf(place)] = judged[place] ? 1 : 0;
        }
        voltages.put(0, found);
        bad.put(0, flags);
        return sound;
    }
}
