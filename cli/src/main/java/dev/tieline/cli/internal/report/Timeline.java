package dev.tieline.cli.internal.report;

import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.GridEstimate;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A batch over time, in bounded memory: once there are too many points, each keeps the worst of twice as many frames. */
final class Timeline {
    private static final int MOST_POINTS = 1024;

    private final double[] objective = new double[MOST_POINTS];
    private final double[] bad = new double[MOST_POINTS];
    private final boolean[] failed = new boolean[MOST_POINTS];
    private long framesInPoint = 1;
    private long frames;
    String firstLabel = "";
    String lastLabel = "";

    /** The first frame that is not ok or not plausible, or else the one with the largest objective. */
    @Nullable
    GridEstimate worst;

    String worstLabel = "";

    void add(String label, GridEstimate estimate) {
        if (frames == framesInPoint * MOST_POINTS) {
            halve();
        }
        int point = (int) (frames++ / framesInPoint);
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

    static boolean isSound(GridEstimate estimate) {
        return estimate.status() == Status.OK && !estimate.notes().contains(Notes.IMPLAUSIBLE);
    }

    private void halve() {
        for (int k = 0; k < MOST_POINTS; k++) {
            boolean kept = 2 * k < MOST_POINTS;
            objective[k] = kept ? Math.max(objective[2 * k], objective[2 * k + 1]) : 0;
            bad[k] = kept ? Math.max(bad[2 * k], bad[2 * k + 1]) : 0;
            failed[k] = kept && (failed[2 * k] || failed[2 * k + 1]);
        }
        framesInPoint *= 2;
    }

    long frames() {
        return frames;
    }

    List<Chart> charts() {
        int points = (int) ((frames + framesInPoint - 1) / framesInPoint);
        double[] x = IntStream.range(0, points)
                .mapToDouble(k -> (double) k * framesInPoint)
                .toArray();
        String axis = framesInPoint == 1 ? "frame" : "frame (the worst of each " + framesInPoint + ")";
        Chart objectives =
                new Chart("Objective", axis, false, "objective", false).add("", x, objective, 0, Chart.Style.LINE);
        int[] faults = Ints.where(points, k -> failed[k]);
        if (faults.length > 0) {
            objectives.add("not ok", Doubles.select(x, faults), Doubles.select(objective, faults), 1, Chart.Style.DOTS);
        }
        return List.of(
                objectives,
                new Chart("Bad meters", axis, false, "readings judged bad", false)
                        .add("", x, bad, 1, Chart.Style.LINE));
    }
}
