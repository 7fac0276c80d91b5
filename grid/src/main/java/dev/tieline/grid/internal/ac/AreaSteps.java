package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.admm.AreaEngine;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Gauss-Newton's steps by areas: ADMM within each, as in the paper. */
final class AreaSteps implements Steps {
    private final double[][] jacobians;
    private final AreaEngine engine;
    private final Settings settings;

    AreaSteps(AcSystem system, SolverContext context) {
        settings = context.settings();
        double[][] values = system.newJacobians();
        jacobians = values;
        List<Rows> parts = IntStream.range(0, values.length)
                .mapToObj(k ->
                        system.parts.get(k).rows.with(system.matrix(k, values)).asJacobian())
                .toList();
        engine = context.byAreas(system.topology, parts, new double[system.start.length]);
    }

    @Override
    public double[][] jacobians() {
        return jacobians;
    }

    @Override
    public Step solve(Loss loss, double[] r, Renewal renewal, double accuracy, int most, Run run) {
        double[] residuals = new double[loss.count()];
        Arrays.setAll(residuals, i -> loss.isAbsent(i) ? Double.NaN : r[i]);
        Settings forStep = loss.isLeastSquares()
                ? settings.withMethod(Method.WLS).withTolerance(accuracy)
                : settings.withTolerance(settings.tolerance() / 2);
        Estimate found = engine.step(residuals, forStep.withMaxIterations(most), run);
        return new Step(found.state(), found.status() != Status.NOT_CONVERGED, found.objective(), found.iterations());
    }

    @Override
    public int blankUndetermined(double[] state) {
        return engine.blankUndetermined(state);
    }

    @Override
    public CheckedFactor factor() {
        throw new IllegalStateException("areas have no common factor");
    }

    @Override
    public Map<String, Long> statistics() {
        return engine.statistics();
    }

    @Override
    public double allowedViolation() {
        return Tolerances.violation(settings);
    }
}
