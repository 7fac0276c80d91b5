package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/** Minimises any loss of one frame over a linear model, by the cheapest way that fits. A work space with one owner. */
public final class StepSolver {
    private static final int MOST_MULTIPLIER_STEPS = 500;

    private final LaneProblem problem;
    private final Simd simd = Simd.single();
    private final RobustSolver robust;
    private int iterations;

    public StepSolver(CheckedFactor factor) {
        problem = new LaneProblem(simd, factor);
        robust = new RobustSolver(problem);
    }

    /** The step, by slot. */
    public double[] step() {
        return problem.x.array();
    }

    /** The residuals that the step leaves, where rows count. */
    public double[] residuals() {
        return problem.r.array();
    }

    public int iterations() {
        return iterations;
    }

    /**
     * Finds the step that minimises the loss of r - H step, and says whether it did.
     *
     * @param base the least-squares factor of the rows that count, or of a matrix near theirs
     * @param allowedGap for an objective, how far above its minimum it may be
     */
    public boolean solve(CheckedFactor base, Loss loss, double[] r, DoubleUnaryOperator allowedGap, int most, Run run) {
        problem.solver.factor = base;
        problem.start(r, loss.silent());
        iterations = 0;
        int[] hard = Ints.where(loss.count(), loss::isHard);
        if (loss.isLeastSquares()) {
            boolean feasible = leastSquares(
                    Arrays.stream(hard).filter(i -> !loss.isLimit(i)).toArray(), run);
            if (!feasible || Arrays.stream(hard).noneMatch(loss::isLimit)) {
                return feasible && base.isAccurate();
            }
        }
        boolean descends = hard.length == 0 && loss.kappa()[0] == 1;
        if (!descends) {
            problem.r.setLane(0, r);
            problem.h.multiply(-1, problem.x, problem.r);
        }
        if (loss.isLeastSquares() && loss.violation(residuals()) <= Tolerances.FEASIBLE) {
            return true;
        }
        // Limits make least squares iterative, but its state is still wanted to many digits.
        DoubleUnaryOperator gap =
                loss.isLeastSquares() ? objective -> 1e-6 * allowedGap.applyAsDouble(objective) : allowedGap;
        robust.minimise(descends ? loss.upper() : null, k -> loss, k -> base, gap, most - iterations, run);
        iterations += robust.iterations[0];
        return robust.converged[0];
    }

    /** The method of multipliers: an exact row's reading is shifted until the row itself is met. */
    private boolean leastSquares(int[] exact, Run run) {
        double[] r = residuals();
        double[] shift = new double[exact.length];
        double violation;
        do {
            run.check();
            for (int k = 0; k < exact.length; k++) {
                r[exact[k]] += shift[k];
            }
            problem.solver.improve();
            violation = 0;
            for (int k = 0; k < exact.length; k++) {
                double residual = r[exact[k]] - shift[k];
                r[exact[k]] = residual;
                shift[k] += residual;
                violation += residual * residual;
            }
        } while (++iterations < MOST_MULTIPLIER_STEPS && violation > Tolerances.FEASIBLE);
        return violation <= Tolerances.FEASIBLE;
    }
}
