package dev.tieline.grid.internal.causes;

import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.LongStream;

/** The last frames of a batch: their readings, and the residuals that the estimate left. Frames count from the batch's first. One owner. */
final class Window {
    private static final int MOST_FRAMES = 64;
    private static final int FEWEST_FRAMES = 8;
    private static final int MOST_READINGS = 1 << 23;

    final int capacity;

    /** The number of the next frame. */
    long end;

    private final MeteredGrid grid;
    private final double[][] readings;

    /** In sigmas; NaN where there is none. */
    private final float[][] residuals;

    private final String[] labels;
    private final MeteredGrid[] grids;

    /** For a meter whose reading has not changed since before the window, the frame from which it has not. */
    private final Map<Integer, Moment> frozen = new HashMap<>();

    /** A frame's number and label. */
    record Moment(long frame, String label) {}

    Window(MeteredGrid grid) {
        this.grid = grid;
        capacity = Math.max(FEWEST_FRAMES, Math.min(MOST_FRAMES, MOST_READINGS / (grid.meters.size() + 1)));
        readings = new double[capacity][0];
        residuals = new float[capacity][0];
        labels = new String[capacity];
        grids = new MeteredGrid[capacity];
    }

    long start() {
        return Math.max(0, end - capacity);
    }

    private int place(long frame) {
        return (int) (frame % capacity);
    }

    void add(String label, GridModel model, double[] state, double[] frame) {
        int at = place(end++);
        int meters = grid.meters.size();
        if (readings[at].length != meters) {
            readings[at] = new double[meters];
            residuals[at] = new float[meters];
        }
        labels[at] = label;
        grids[at] = (end > 1 ? grid(end - 2) : grid).in(model.topologyOf(frame).network());
        System.arraycopy(frame, 0, readings[at], 0, meters);
        MeteredGrid.residuals(model, grids[at].idle, state, frame, residuals[at]);
    }

    /** In a frame's own network. */
    MeteredGrid grid(long frame) {
        return grids[place(frame)];
    }

    Moment moment(long frame) {
        return new Moment(frame, labels[place(frame)]);
    }

    double reading(long frame, int meter) {
        double value = readings[place(frame)][meter];
        return Double.isFinite(value) ? value : Double.NaN;
    }

    float[] residuals(long frame) {
        return residuals[place(frame)];
    }

    /** Since when a meter has read what it reads in a frame. */
    Moment unchangedSince(long frame, int meter) {
        double value = reading(frame, meter);
        long first = frame;
        for (long t = frame - 1; t >= start(); t--) {
            if (reading(t, meter) == value) {
                first = t;
            } else if (!Double.isNaN(reading(t, meter)) || Double.isNaN(value)) {
                return moment(first);
            }
        }
        return first == start() ? frozen.getOrDefault(meter, moment(first)) : moment(first);
    }

    /** Notes what will be needed of the frames that leave, before the window starts at a later one. */
    void remember(long nextStart) {
        Map<Integer, Moment> still = new HashMap<>();
        double[] first = readings[place(nextStart)];
        double[] before = readings[place(nextStart - 1)];
        for (int i = 0; i < first.length; i++) {
            if (first[i] == before[i]) {
                still.put(i, unchangedSince(nextStart, i));
            }
        }
        frozen.clear();
        frozen.putAll(still);
    }

    /** Some frames of a patch, which must have one network in them. */
    Sample sample(Patch patch, long first, int count, double threshold) {
        return new Sample(
                patch.in(grid(first)),
                first,
                LongStream.range(first, first + count)
                        .mapToObj(t -> Doubles.select(readings[place(t)], patch.meterNumbers))
                        .toArray(double[][]::new),
                threshold);
    }

    /** See {@link Sample#mean}. */
    double mean(int meter, long first, int count) {
        return Sample.mean(count, t -> residuals(first + t)[meter]);
    }
}
