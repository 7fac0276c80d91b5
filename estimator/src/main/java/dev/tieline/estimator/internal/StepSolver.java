package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Ints;
import dev.tieline.kernel.internal.Simd;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Minimises any loss of one frame over a linear model, by the cheapest way that fits. A work space with one owner. */
public final class StepSolver {
    private static final int PAD = Simd.PAD;
    private static final int MOST_MULTIPLIER_STEPS = 500;

    private final LaneProblem problem;
    private final Simd simd = Simd.single();
    private @Nullable HuberDescent descent;
    private @Nullable InteriorPoint interiorPoint;
    private int iterations;

    public StepSolver(CheckedFactor factor) {
        problem = new LaneProblem(simd, factor);
    }

    /** The step, by slot, as single-frame lanes. */
    public double[] step() {
        return problem.x;
    }

    /** The residuals that the step leaves, where rows count. */
    public double[] residuals() {
        return problem.r;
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
        problem.factor = base;
        problem.start(r, loss.silent());
        iterations = 0;
        int[] hard = Ints.where(loss.count(), loss::isHard);
        if (loss.isLeastSquares()) {
            boolean feasible = leastSquares(
                    Arrays.stream(hard).filter(i -> !loss.isLimit(i)).toArray(), run);
            if (!feasible || Arrays.stream(hard).noneMatch(loss::isLimit)) {
                return feasible && base.isAccurate();
            }
        } else if (hard.length == 0 && loss.kappa()[0] == 1) {
            descent = descent != null ? descent : new HuberDescent(problem);
            descent.minimise(loss.upper(), allowedGap, most, run);
            iterations = descent.iterations[0];
            if (descent.converged[0]) {
                return true;
            }
        }
        System.arraycopy(r, 0, problem.r, 0, r.length);
        simd.multiply(problem.h, -1, problem.x, problem.r);
        if (loss.isLeastSquares() && loss.violation(problem.r) <= Targets.FEASIBLE) {
            return true;
        }
        // Limits make least squares iterative, but its state is still wanted to many digits.
        DoubleUnaryOperator gap =
                loss.isLeastSquares() ? objective -> 1e-6 * allowedGap.applyAsDouble(objective) : allowedGap;
        interiorPoint = interiorPoint != null ? interiorPoint : new InteriorPoint(problem.h);
        boolean converged = interiorPoint.minimise(base, loss, problem.x, problem.r, gap, most - iterations, run);
        iterations += interiorPoint.iterations;
        return converged;
    }

    /** The method of multipliers: an exact row's reading is shifted until the row itself is met. */
    private boolean leastSquares(int[] exact, Run run) {
        double[] r = problem.r;
        double[] shift = new double[exact.length];
        double violation;
        do {
            run.check();
            for (int k = 0; k < exact.length; k++) {
                r[PAD + exact[k]] += shift[k];
            }
            problem.leastSquares();
            violation = 0;
            for (int k = 0; k < exact.length; k++) {
                double residual = r[PAD + exact[k]] - shift[k];
                r[PAD + exact[k]] = residual;
                shift[k] += residual;
                violation += residual * residual;
            }
        } while (++iterations < MOST_MULTIPLIER_STEPS && violation > Targets.FEASIBLE);
        return violation <= Targets.FEASIBLE;
    }
}
