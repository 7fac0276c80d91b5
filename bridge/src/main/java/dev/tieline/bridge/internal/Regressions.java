package dev.tieline.bridge.internal;

import dev.tieline.kernel.BatchSolver;
import dev.tieline.kernel.GainFactor;
import dev.tieline.kernel.HuberRegression;
import java.util.Arrays;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;

/** The kernel's solvers on rows of Python's. */
public final class Regressions {
    /** So many frames are copied at a time: enough to fill the lanes. */
    private static final int GROUP = 32;

    private Regressions() {}

    private interface Group {
        void solve(int first, double[][] frames);
    }

    private static Job inGroups(Rows frames, Group work) {
        return new Job(count -> {
            for (int first = 0; first < frames.count(); first += GROUP) {
                if (Thread.interrupted()) {
                    throw new CancellationException();
                }
                double[][] group = IntStream.range(first, Math.min(frames.count(), first + GROUP))
                        .mapToObj(frames::get)
                        .toArray(double[][]::new);
                work.solve(first, group);
                Arrays.stream(group).forEach(frame -> count.run());
            }
        });
    }

    public static Job leastSquares(GainFactor factor, Rows frames, Rows states) {
        return inGroups(frames, (first, group) -> {
            double[][] found = new double[group.length][states.width];
            factor.leastSquares(group, found);
            IntStream.range(0, group.length).forEach(k -> states.put(first + k, found[k]));
        });
    }

    /** Each frame's row of {@code ends} gets 1 if it converged, and its objective. */
    public static Job huber(HuberRegression regression, Rows frames, Rows states, Rows ends) {
        BatchSolver solver = regression.newSolver();
        return inGroups(
                frames,
                (first, group) -> solver.solve(group, fit -> {
                    states.put(first + fit.frame(), fit.state());
                    ends.put(first + fit.frame(), new double[] {fit.isConverged() ? 1 : 0, fit.objective()});
                }));
    }
}
