package dev.tieline.grid.internal;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.areas.AreaEngine;
import dev.tieline.estimator.internal.Loss;
import dev.tieline.estimator.internal.Rows;
import dev.tieline.estimator.internal.Run;
import dev.tieline.estimator.internal.Targets;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Simd;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Gauss-Newton's steps by areas: ADMM within each, as in the paper. */
final class AreaSteps implements Steps {
    private final double[][] jacobians;
    private final AreaEngine engine;
    private final Settings settings;

    AreaSteps(AcSystem system, Venue venue) {
        settings = venue.settings();
        double[][] values = system.newJacobians();
        jacobians = values;
        List<Rows> parts = IntStream.range(0, values.length)
                .mapToObj(k ->
                        system.parts.get(k).rows.with(system.matrix(k, values)).asJacobian())
                .toList();
        engine = venue.byAreas(system.topology, parts, new double[system.start.length]);
    }

    @Override
    public double[][] jacobians() {
        return jacobians;
    }

    @Override
    public Step solve(Loss loss, double[] r, Renewal renewal, double accuracy, int most, Run run) {
        double[] residuals = new double[loss.count()];
        Arrays.setAll(residuals, i -> loss.isAbsent(i) ? Double.NaN : r[Simd.PAD + i]);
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
        return Targets.violation(settings);
    }
}
