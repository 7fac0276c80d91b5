package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.FlatStart;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.Csr;
import java.util.List;

/** The nonlinear path, for any mixture of meters. */
public final class AcModel extends GridModel {
    private final AcEquations ac;

    private AcModel(AcEquations equations, int[][] byArea, SolverContext context) {
        super(
                equations,
                context.engine(equations.metering.topology, equations, byArea),
                equations.metering,
                equations.meter,
                context.settings());
        ac = equations;
    }

    /** With {@code phasors}, all meters are parts or whole pairs of phasors. */
    public static GridModel of(Metering metering, ModelOptions options, SolverContext context, boolean phasors) {
        int[][] byArea = metering.byArea(context.areas());
        double[] start = options.startFromCase() ? metering.topology.caseState() : FlatStart.flat(metering.topology);
        return new AcModel(new AcEquations(metering, byArea, options, start, phasors), byArea, context);
    }

    @Override
    public String name() {
        return ac.phasors ? "phasor" : "ac";
    }

    /** The residual of a correlated reading, or of a current near zero, is not quite its reading less its estimate. */
    @Override
    protected Estimate restate(Estimate estimate, double[] frame) {
        Quantities quantities = quantities(topologyOf(frame), estimate.state());
        List<BadReading> bad = super.restate(estimate, frame).badReadings().stream()
                .map(b -> {
                    double fitted = quantities.reading(meters().get(b.index()));
                    return new BadReading(
                            b.index(),
                            b.value(),
                            Double.isNaN(fitted) ? b.estimate() : fitted,
                            b.residualSigmas(),
                            b.indistinguishableFrom());
                })
                .toList();
        return Result.restated(estimate, estimate.state(), bad);
    }

    @Override
    protected boolean isTransparent() {
        return false;
    }

    @Override
    protected Csr linearised(double[] state, double[] values, double[] residuals, boolean aboutReadings) {
        return ac.linearise(state, values, residuals, aboutReadings);
    }
}
