package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.LeastSquares;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;

/**
 * Linear least squares through the cached factor, one frame a lane: the readings turn into their residuals in place. For frames
 * without gaps it allocates nothing. One owner.
 */
final class DirectSolver {
    /** Chi-square beside firm rows is right to first order, which is enough while they make up no more than this share of it. */
    private static final double FIRM_SHARE = 1e-3;

    final LeastSquares solver;
    private final Problem problem;
    private final FactorCache factors;
    private final double[] work;

    /** For each lane, its missing rows and their factor. */
    private final int[][] missing;

    private final FactorCache.Entry[] entries;
    private final double[] squares;
    private final Stretches.Action summing = this::addSquares;

    DirectSolver(Simd simd, CentralProblem central) {
        problem = central.problem;
        factors = central.factors;
        solver = new LeastSquares(simd, factors.complete.factor(), true);
        work = new double[solver.x.length()];
        missing = new int[simd.lanes()][0];
        entries = new FactorCache.Entry[simd.lanes()];
        Arrays.fill(entries, factors.complete);
        squares = new double[simd.lanes()];
    }

    Coverage cover(int lane, int[] absent) {
        if (!Arrays.equals(absent, missing[lane])) {
            entries[lane] = lane > 0 && Arrays.equals(absent, missing[lane - 1])
                    ? entries[lane - 1]
                    : factors.without(absent, work);
            missing[lane] = absent;
        }
        return entries[lane].coverage();
    }

    /** That of all rows if any lane can use it, else the first lane's. */
    private CheckedFactor commonFactor() {
        for (FactorCache.Entry lane : entries) {
            if (lane.factor().equals(factors.complete.factor())) {
                return lane.factor();
            }
        }
        return entries[0].factor();
    }

    /** Whether it can solve some of the lanes that were covered. */
    boolean applies() {
        return !problem.hasLimits && commonFactor().isAccurate();
    }

    /**
     * Solves for the readings in r, in the lanes that share a factor, and does an action to each stretch of
     * their residuals. Firm rows count with their weights, not yet with multipliers.
     *
     * @param chiSquare is set by lane; NaN for the other lanes
     */
    void solve(Stretches.Action action, double[] chiSquare) {
        solver.factor = commonFactor();
        for (int k = 0; k < entries.length; k++) {
            solver.missing[k] = missing[k];
            solver.downdates[k] = entries[k].factor().equals(solver.factor) ? entries[k].downdate() : null;
        }
        solver.mask(solver.r, 0, solver.r.length());
        Arrays.fill(squares, 0);
        solver.solve(summing, action);
        for (int k = 0; k < entries.length; k++) {
            // To first order, a firm row's residual is its multiplier, and making the row hold costs that squared once
            // more.
            double rest = 0;
            for (int row : problem.firm) {
                double sigma = problem.rows.sigma()[row];
                rest += (1 - sigma * sigma) * solver.r.get(row, k) * solver.r.get(row, k);
            }
            boolean solved = entries[k].factor().equals(solver.factor) && !(rest > FIRM_SHARE * squares[k]);
            chiSquare[k] = !solved
                    ? Double.NaN
                    : Double.isNaN(squares[k] + rest) ? Double.POSITIVE_INFINITY : squares[k] + rest;
        }
    }

    private void addSquares(int from, int to) {
        solver.r.addDot(solver.r, squares, from, to);
    }
}
