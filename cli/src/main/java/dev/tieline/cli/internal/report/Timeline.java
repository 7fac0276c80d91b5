package dev.tieline.cli.internal.report;

import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.GridEstimate;
import dev.tieline.io.internal.frames.Timestamps;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A batch over time, in bounded memory: once there are too many points, each keeps the worst of twice as many frames. */
final class Timeline {
    private static final int MOST_POINTS = 1024;
    private static final int FIRST_MOVE_COLOUR = 2;

    private final double[] objective = new double[MOST_POINTS];
    private final double[] bad = new double[MOST_POINTS];
    private final boolean[] failed = new boolean[MOST_POINTS];
    private final double[][] moves = new double[Switching.KINDS.size()][MOST_POINTS];

    /** Each point's first time, in seconds of its own zone since 1970, while the labels are times that never go back. */
    private final double[] seconds = new double[MOST_POINTS];

    private final Timestamps times = new Timestamps();
    private double lastTime = Double.NEGATIVE_INFINITY;
    private boolean timed = true;
    private long framesInPoint = 1;
    private long frames;
    String firstLabel = "";
    String lastLabel = "";

    /** The first frame that is not ok or not plausible, or else the one with the largest objective. */
    @Nullable
    GridEstimate worst;

    String worstLabel = "";

    /** {@code moved} is what {@link Switching} found. */
    void add(String label, GridEstimate estimate, int[] moved) {
        if (frames == framesInPoint * MOST_POINTS) {
            halve();
        }
        int point = (int) (frames / framesInPoint);
        timed = timed && takeTime(label);
        seconds[point] = frames++ % framesInPoint == 0 ? lastTime : seconds[point];
        for (int kind = 0; kind < moved.length; kind++) {
            moves[kind][point] += moved[kind];
        }
        objective[point] = estimate.objective() > objective[point] ? estimate.objective() : objective[point];
        bad[point] = Math.max(bad[point], estimate.badReadings().size());
        failed[point] |= !isSound(estimate);
        firstLabel = frames == 1 ? label : firstLabel;
        lastLabel = label;
        if (worst == null || (isSound(worst) && (!isSound(estimate) || estimate.objective() > worst.objective()))) {
            worst = estimate;
            worstLabel = label;
        }
    }

    private boolean takeTime(String label) {
        double before = lastTime;
        try {
            lastTime = (times.nanos(label) + times.offset()) / 1e9;
        } catch (IllegalArgumentException e) {
            return false;
        }
        return times.areClockTimes() && lastTime >= before;
    }

    static boolean isSound(GridEstimate estimate) {
        return estimate.status() == Status.OK && !estimate.notes().contains(Notes.IMPLAUSIBLE);
    }

    private void halve() {
        for (int k = 0; k < MOST_POINTS; k++) {
            boolean kept = 2 * k < MOST_POINTS;
            objective[k] = kept ? Math.max(objective[2 * k], objective[2 * k + 1]) : 0;
            bad[k] = kept ? Math.max(bad[2 * k], bad[2 * k + 1]) : 0;
            failed[k] = kept && (failed[2 * k] || failed[2 * k + 1]);
            seconds[k] = kept ? seconds[2 * k] : 0;
            for (double[] counts : moves) {
                counts[k] = kept ? counts[2 * k] + counts[2 * k + 1] : 0;
            }
        }
        framesInPoint *= 2;
    }

    long frames() {
        return frames;
    }

    private boolean hasClock() {
        return timed && lastTime > seconds[0];
    }

    private Chart chart(String title, String yLabel) {
        String axis = (hasClock() ? "time" : "frame")
                + (framesInPoint == 1 ? "" : " (each point stands for " + framesInPoint + " frames)");
        Chart chart = new Chart(title, axis, false, yLabel, false);
        return hasClock() ? chart.overTime(seconds[0], lastTime) : chart;
    }

    List<Chart> charts() {
        int points = (int) ((frames + framesInPoint - 1) / framesInPoint);
        double[] x = IntStream.range(0, points)
                .mapToDouble(k -> hasClock() ? seconds[k] : (double) k * framesInPoint)
                .toArray();
        Chart objectives = chart("Objective", "objective").add("", x, objective, 0, Chart.Style.LINE);
        mark(objectives, "not ok", x, objective, Ints.where(points, k -> failed[k]), 1);
        mark(objectives, "a breaker moves", x, objective, Ints.where(points, k -> moves[0][k] > 0), FIRST_MOVE_COLOUR);
        Chart badMeters = chart("Bad meters", "readings judged bad").add("", x, bad, 1, Chart.Style.LINE);
        if (Arrays.stream(moves).allMatch(counts -> Doubles.largest(counts) == 0)) {
            return List.of(objectives, badMeters);
        }
        Chart switching = chart("Switching", "moves so far");
        for (int kind = 0; kind < moves.length; kind++) {
            double[] counts = moves[kind];
            double[] sums = counts.clone();
            Arrays.parallelPrefix(sums, Double::sum);
            mark(
                    switching,
                    Switching.KINDS.get(kind),
                    x,
                    sums,
                    Ints.where(points, k -> counts[k] > 0),
                    FIRST_MOVE_COLOUR + kind);
        }
        // The switching stands under the objective, on the same axis.
        return List.of(objectives, badMeters, switching);
    }

    private static void mark(Chart chart, String name, double[] x, double[] y, int[] points, int colour) {
        if (points.length > 0) {
            chart.add(name, Doubles.select(x, points), Doubles.select(y, points), colour, Chart.Style.DOTS);
        }
    }
}
