package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

/** The last frames of a batch: their readings, and the residuals that the estimate left. Frames count from the batch's first. One owner. */
final class Window {
    private static final int MOST_FRAMES = 64;
    private static final int FEWEST_FRAMES = 8;
    private static final int MOST_READINGS = 1 << 23;

    /** A residual this many sigmas from its meter's median is an outlier of its own, and stays out of a mean. */
    private static final double STRAY = 4.5;

    final int capacity;

    /** The number of the next frame. */
    long end;

    private final MeteredGrid grid;
    private final double[][] readings;

    /** In sigmas; NaN where there is none. */
    private final float[][] residuals;

    /** By how many times the noise exceeds the sigmas. */
    double noise = 1;

    /** The meters whose kind sends a new value in each frame. */
    IntPredicate withoutDeadband = meter -> false;

    /** By meter, the part of its residual that the model's ordinary errors account for. */
    final float[] baseline;

    /** By meter, one over the standard deviation of its residual. */
    float[] normalisers = {};

    private final double[][] states;
    private final Topology[] topologies;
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
        baseline = new float[grid.meters.size()];
        states = new double[capacity][0];
        topologies = new Topology[capacity];
        labels = new String[capacity];
        grids = new MeteredGrid[capacity];
    }

    long start() {
        return Math.max(0, end - capacity);
    }

    int frames() {
        return (int) (end - start());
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
        topologies[at] = model.topologyOf(frame);
        grids[at] = (end > 1 ? grid(end - 2) : grid).in(topologies[at].network());
        states[at] = states[at].length == state.length ? states[at] : new double[state.length];
        System.arraycopy(state, 0, states[at], 0, state.length);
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

    /** A residual beyond its baseline, in what the sigmas truly are. */
    float excess(long frame, int meter) {
        return (float) ((residuals(frame)[meter] - baseline[meter]) / noise);
    }

    double[] state(long frame) {
        return states[place(frame)];
    }

    /** The taps and shifts that are estimated, as causes that are known. */
    Stream<Cause> freeTaps(long frame) {
        return topology(frame).freeTaps.stream().flatMap(free -> {
            Complex tap = topology(frame).tap(free.branch(), state(frame));
            return Stream.of(
                            new Cause(Cause.Kind.TAP, free.branch(), free.ratioSigma() > 0 ? tap.abs() : Double.NaN),
                            new Cause(
                                    Cause.Kind.SHIFT,
                                    free.branch(),
                                    free.shiftSigma() > 0 ? tap.degrees() : Double.NaN))
                    .filter(cause -> Double.isFinite(cause.size()));
        });
    }

    Topology topology(long frame) {
        return topologies[place(frame)];
    }

    /** Those of some meters, NaN where they are missing. */
    double[] readings(long frame, int[] meters) {
        return Arrays.stream(meters).mapToDouble(meter -> reading(frame, meter)).toArray();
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
    Sample sample(Patch patch, long first, int count, double threshold, double tolerance) {
        Patch own = patch.in(grid(first));
        return count > 1
                ? new Pooling(this, own, first, count).sample(threshold, tolerance)
                : new Sample(
                        own,
                        first,
                        1,
                        readings(first, patch.meterNumbers),
                        Doubles.filled(patch.meters.size(), 1 / (noise * noise)),
                        threshold,
                        tolerance);
    }

    /** How many of a meter's readings in some frames tell something new. One that a deadband holds is the last one again, as is one that never moves; but one that stops is stuck anew in each frame. */
    int distinct(int meter, long first, int count) {
        return withoutDeadband.test(meter) && changes(meter, start(), frames()) > 0
                ? count
                : 1 + changes(meter, first, count);
    }

    private int changes(int meter, long first, int count) {
        int changes = 0;
        for (long t = first + 1; t < first + count; t++) {
            changes += Math.abs(reading(t, meter) - reading(t - 1, meter)) > 0 ? 1 : 0;
        }
        return changes;
    }

    /** A meter's usual {@link #excess} in some frames. */
    double level(int meter, long first, int count) {
        double[] values = new double[count];
        Arrays.setAll(values, t -> excess(first + t, meter));
        double median = median(values, 0, count);
        return Arrays.stream(values)
                .filter(value -> Math.abs(value - median) < STRAY + 0.5 * Math.abs(median))
                .average()
                .orElse(median);
    }

    /** Of those values in a range that are not NaN; NaN if all are. */
    static double median(double[] values, int from, int to) {
        double[] sorted = Arrays.copyOfRange(values, from, to);
        Arrays.sort(sorted);
        int present = sorted.length;
        while (present > 0 && Double.isNaN(sorted[present - 1])) {
            present--;
        }
        return present == 0 ? Double.NaN : sorted[(present - 1) / 2];
    }
}
