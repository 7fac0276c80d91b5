package dev.tieline.estimator.internal.central;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.RowDowndate;
import dev.tieline.kernel.internal.simd.HuberLoops;
import dev.tieline.kernel.internal.simd.Lanes;
import org.jspecify.annotations.Nullable;

/**
 * A preconditioner for Huber's loss, which has no curvature at an outlier. The cached factor has all of it, and so holds
 * the state back where a stiff branch's meter is bad. This one weighs each row by (λ/r)², averaged over the frames of a
 * group: a bad meter is mostly bad in the next frames too, and one factor then serves all lanes.
 */
final class IrlsPreconditioner {
    /** Keeps the factor well conditioned. */
    private static final double LEAST_WEIGHT = 1e-4;

    private final LaneProblem problem;
    private final Lanes shares;
    private final double[] weights;
    private final double[] pathWork;
    private @Nullable Factor factor;

    /** {@code spare} has a lane for each row, and is overwritten. */
    IrlsPreconditioner(LaneProblem problem, Lanes spare) {
        this.problem = problem;
        shares = spare;
        weights = new double[problem.h.rows()];
        pathWork = new double[problem.h.analysis().slots()];
    }

    /** About how many steps of a descent one factor costs. */
    int cost() {
        Analysis analysis = problem.h.analysis();
        return 1 + (int) (analysis.flops() / (20.0 * Math.max(1, analysis.factorEntries()) * problem.simd.lanes()));
    }

    /** The inverse for the lanes that are not done; the cached one if this one would have another rank. */
    Inverse inverse(double[] limit, boolean[] done) {
        weigh(limit, Ints.where(done.length, k -> !done[k]));
        factor = factor != null ? factor : new Factor(problem.h.analysis());
        problem.solver.factor.copyPinsTo(factor);
        factor.compute(problem.h, weights, problem.solver.factor.diagonal());
        boolean sound = factor.pinned() == problem.solver.factor.factor().pinned();
        @Nullable RowDowndate[] dropouts = new RowDowndate[done.length];
        for (int k = 0; sound && k < done.length; k++) {
            RowDowndate cached = problem.dropouts[k];
            if (cached != null && !done[k]) {
                RowDowndate renewed = new RowDowndate(factor, problem.h, problem.missing[k], pathWork);
                sound = renewed.isReliable() && renewed.critical() == cached.critical();
                dropouts[k] = renewed;
            }
        }
        return sound ? new Inverse(factor, weights, dropouts) : problem.inverse();
    }

    private void weigh(double[] limit, int[] lanes) {

        double[] cached = problem.solver.factor.weights();
        problem.inStretches((from, to) -> {
            HuberLoops.inlierShares(problem.r, limit, shares, from, to);
            for (int i = from; i < to; i++) {
                double sum = 0;
                for (int k : lanes) {
                    sum += shares.get(i, k);
                }
                weights[i] = cached[i] * (LEAST_WEIGHT + sum / lanes.length);
            }
        });
        // RowDowndate takes out rows of unit weight.
        for (int k : lanes) {
            for (int row : problem.missing[k]) {
                weights[row] = cached[row];
            }
        }
    }
}
