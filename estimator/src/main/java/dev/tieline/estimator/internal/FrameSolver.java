package dev.tieline.estimator.internal;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Ints;
import dev.tieline.kernel.internal.Simd;
import java.util.List;

/** Estimates one frame of a linear model by any method, with any constraints. A work space with one owner. */
final class FrameSolver {
    private static final Simd ONE = Simd.single();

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
        double[][] state = new double[1][h.analysis().states()];
        ONE.store(h.analysis(), fit.x, state);
        fit.factor.blankUndetermined(state[0]);
        List<BadReading> bad = verdict.bad().entrySet().stream()
                .map(e ->
                        rows.bad(e.getKey(), e.getKey(), frame[e.getKey()], fit.r[Simd.PAD + e.getKey()], e.getValue()))
                .toList();
        Status status = Result.status(verdict.converged(), verdict.objective(), fit.factor.isSingular());
        int freedom = rows.count() - fit.loss(Method.WLS).silent().length - fit.factor.rank();
        return new Result(status, fit.iterations, verdict.objective(), state[0], bad, verdict.chiSquare(), freedom);
    }

    private final class LinearFit implements Fit {
        final double[] x = ONE.allocate(h.analysis().slots());
        final double[] r = ONE.allocate(h.rows());
        final int[] missing;
        final Run run;
        CheckedFactor factor = factors.complete();
        int iterations;

        LinearFit(double[] frame, Run run) {
            this.run = run;
            ONE.load(new double[][] {frame}, rows.scale(), r);
            missing = Ints.where(frame.length, i -> !Double.isFinite(r[Simd.PAD + i]));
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
                    objective -> Targets.gap(settings, objective),
                    settings.maxIterations() - iterations,
                    run);
            iterations += solver.iterations();
            Doubles.addScaled(1, solver.step(), x);
            ONE.multiply(h, -1, solver.step(), r);
            return converged;
        }

        @Override
        public double[] residuals() {
            for (int row : missing) {
                r[Simd.PAD + row] = 0;
            }
            return r;
        }

        @Override
        public CheckedFactor factor() {
            return factor;
        }
    }
}
