package dev.tieline.kernel;

import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.central.CentralProblem;
import dev.tieline.kernel.internal.central.Refinement;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Options;
import dev.tieline.kernel.internal.problem.Rows;

/**
 * Huber's estimate of x from z = Hx + noise + outliers, prepared once for any number of frames z. It is found by Newton's method, with a
 * Cholesky factor in each lane, and proved by a duality gap. Immutable, and safe to share.
 */
public final class HuberRegression {
    private final CentralProblem problem;

    private HuberRegression(CentralProblem problem) {
        this.problem = problem;
    }

    /** As the other method, with the threshold 1.34 and the tolerance 1e-6. */
    public static HuberRegression of(SparseMatrix h, double[] sigmas) {
        return of(h, sigmas, Options.DEFAULTS.lambda(), Options.DEFAULTS.tolerance());
    }

    /**
     * Analyses and factors H. A residual of over 4 sigmas is an outlier, and a frame gets at most 2,000 iterations.
     *
     * @param sigmas the standard deviation of each row's reading: 0 for an exact constraint, infinite to ignore the row
     * @param lambda the residual, in sigmas, from which the loss is linear
     * @param tolerance the objective ends within 100 times this of its minimum, relatively
     */
    public static HuberRegression of(SparseMatrix h, double[] sigmas, double lambda, double tolerance) {
        Checks.sigmas(sigmas, h.rows());
        Options options = new Options(
                Options.Norm.HUBER,
                Checks.positive("lambda", lambda),
                Checks.positive("the tolerance", tolerance),
                Options.DEFAULTS.maxIterations(),
                Options.DEFAULTS.badThreshold());
        Rows rows = Rows.of(h.csr(), sigmas, row -> Rows.Sense.EXACT);
        return new HuberRegression(
                new CentralProblem(new Equations.Linear(rows, new double[h.columns()]), options, null));
    }

    /** Allocates a solver. Give each thread its own. */
    public BatchSolver newSolver() {
        return problem.newSolver(problem.lanes(Runtime.getRuntime().availableProcessors()), Refinement.NONE);
    }
}
