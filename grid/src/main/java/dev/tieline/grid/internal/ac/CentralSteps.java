package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.central.StepSolver;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.Map;

/** Gauss-Newton's steps through one analysis, refactoring in place. */
final class CentralSteps implements Steps {
    private final double[][] jacobians;
    private final BlockMatrix h;
    private final CheckedFactor factor;
    private final StepSolver solver;
    private final Settings settings;

    CentralSteps(AcSystem system, Analysis analysis, Settings settings) {
        this.settings = settings;
        jacobians = system.newJacobians();
        h = new BlockMatrix(analysis, jacobians[0]);
        factor = new CheckedFactor(h);
        solver = new StepSolver(factor);
    }

    @Override
    public double[][] jacobians() {
        return jacobians;
    }

    @Override
    public Step solve(Loss loss, double[] r, Renewal renewal, double accuracy, int most, Run run) {
        h.set(jacobians[0]);
        if (renewal == Renewal.RANK) {
            factor.compute(
                    Doubles.onesExcept(h.rows(), loss.silent()),
                    new double[h.analysis().slots()],
                    Double.POSITIVE_INFINITY);
        } else if (renewal == Renewal.FACTOR) {
            factor.refresh();
        }
        boolean converged = solver.solve(
                factor, loss, r, objective -> Tolerances.gap(settings, objective) / 2, Integer.MAX_VALUE, run);
        double[] change = h.analysis().states(solver.step());
        return new Step(change, converged, loss.isLeastSquares() ? 0 : loss.objective(solver.residuals()), 1);
    }

    @Override
    public int blankUndetermined(double[] state) {
        factor.blankUndetermined(state);
        return factor.rank();
    }

    @Override
    public CheckedFactor factor() {
        h.set(jacobians[0]);
        return factor;
    }

    @Override
    public Map<String, Long> statistics() {
        return CentralEngine.statistics(h.analysis());
    }

    @Override
    public double allowedViolation() {
        return Math.min(1e-10, Tolerances.violation(settings));
    }
}
