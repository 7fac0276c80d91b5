package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Result;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.Arrays;
import java.util.List;

/** Estimates one frame of a linear model by any method, with any constraints. A work space with one owner. */
final class FrameSolver {

    private final Rows rows;
    private final FactorCache factors;
    private final Settings settings;
    private final BlockMatrix h;
    private final StepSolver solver;

    FrameSolver(Rows rows, FactorCache factors, Settings settings) {
        this.rows = rows;
        this.factors = factors;
        this.settings = settings;
        h = factors.complete().matrix();
        solver = new StepSolver(factors.complete());
    }

    Estimate estimate(double[] frame, Run run) {
        LinearFit fit = new LinearFit(frame, run);
        Methods.Verdict verdict = Methods.apply(fit, settings, run);
        double[] state = h.analysis().states(fit.x);
        fit.factor.blankUndetermined(state);
        List<BadReading> bad = verdict.bad().entrySet().stream()
                .map(e -> rows.bad(e.getKey(), e.getKey(), frame[e.getKey()], fit.r[e.getKey()], e.getValue()))
                .toList();
        Status status = Result.status(verdict.converged(), verdict.objective(), fit.factor.isSingular());
        int freedom = rows.count() - fit.loss(Method.WLS).silent().length - fit.factor.rank();
        return new Result(status, fit.iterations, verdict.objective(), state, bad, verdict.chiSquare(), freedom);
    }

    private final class LinearFit implements Fit {
        final double[] x = new double[h.analysis().slots()];
        final double[] r = new double[h.rows()];
        final int[] missing;
        final Run run;
        CheckedFactor factor = factors.complete();
        int iterations;

        LinearFit(double[] frame, Run run) {
            this.run = run;
            Arrays.setAll(r, i -> frame[i] * rows.scale()[i]);
            missing = Ints.where(frame.length, i -> !Double.isFinite(r[i]));
        }

        @Override
        public Loss loss(Method method) {
            return rows.loss(method, settings.lambda()).without(missing);
        }

        @Override
        public boolean minimise(Loss loss) {
            factor = factors.without(loss.silent());
            residuals();
            boolean converged = solver.solve(
                    factor,
                    loss,
                    r,
                    objective -> Tolerances.gap(settings, objective),
                    settings.maxIterations() - iterations,
                    run);
            iterations += solver.iterations();
            Doubles.addScaled(1, solver.step(), x);
            h.multiply(-1, solver.step(), r);
            return converged;
        }

        @Override
        public double[] residuals() {
            for (int row : missing) {
                r[row] = 0;
            }
            return r;
        }

        @Override
        public CheckedFactor factor() {
            return factor;
        }
    }
}
