package dev.tieline.estimator.internal.baddata;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.RankOne;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * The largest normalised residual test (Abur and Gómez Expósito, Power System State Estimation, section 5.7). With P the
 * covariance of the residuals, it removes the reading with the largest |r|/√P, and repeats. P's diagonal comes from the
 * selected inverse; a removal costs one solve, for P's column, and a rank-one update of the factor.
 */
public final class LargestResidual {
    /** A reading whose residual has less variance than this is critical: nothing checks it, and it is never removed. */
    private static final double CRITICAL = 1e-6;
    /** Two residuals that are correlated this much point to either reading. */
    private static final double ALIKE = 0.99;

    private final BlockMatrix h;
    private final Factor factor;
    private final RankOne rankOne;
    private final double[] slots;
    private final double[] column;

    public LargestResidual(BlockMatrix h) {
        this.h = h;
        factor = new Factor(h.analysis());
        rankOne = new RankOne(h.analysis());
        slots = new double[h.analysis().slots()];
        column = new double[h.rows()];
    }

    /** Adds to {@code removed} until no normalised residual is above the threshold, and says whether it added any. */
    public boolean remove(
            CheckedFactor base,
            Loss loss,
            double[] residuals,
            double threshold,
            Map<Integer, List<Integer>> removed,
            Run run) {
        base.copyPinsTo(factor);
        factor.compute(h, base.weights(), base.diagonal(), false);
        double[] variance = new SelectedInverse(factor).leverages(h);
        Arrays.setAll(variance, i -> loss.isMeasured(i) ? 1 - variance[i] : 0);
        double[] r = residuals.clone();
        int before = removed.size();
        Arrays.fill(column, 0);
        for (int worst = worst(r, variance, threshold); worst >= 0; worst = worst(r, variance, threshold)) {
            run.check();
            h.copyRow(worst, slots);
            factor.solve(slots);
            Arrays.fill(column, 0);
            h.multiply(1, slots, column);
            double own = 1 - column[worst];
            variance[worst] = 0;
            if (own > CRITICAL) {
                removed.put(worst, spread(r[worst] / own, own, r, variance));
                rankOne.update(factor, h, worst, -1);
            }
        }
        return removed.size() > before;
    }

    private static int worst(double[] r, double[] variance, double threshold) {
        int worst = -1;
        double largest = threshold * threshold;
        for (int i = 0; i < variance.length; i++) {
            if (r[i] * r[i] > largest * variance[i] && variance[i] > CRITICAL) {
                largest = r[i] * r[i] / variance[i];
                worst = i;
            }
        }
        return worst;
    }

    /** Takes a reading's error out of all residuals and its share out of their variances; returns its look-alikes. */
    private List<Integer> spread(double error, double own, double[] r, double[] variance) {
        List<Integer> alike = new ArrayList<>();
        double overOwn = 1 / own;
        for (int i = 0; i < variance.length; i++) {
            double shared = column[i] * column[i] * overOwn;
            if (shared > ALIKE * ALIKE * variance[i] && variance[i] > CRITICAL) {
                alike.add(i);
            }
            r[i] += column[i] * error;
            variance[i] -= shared;
        }
        return alike;
    }
}
