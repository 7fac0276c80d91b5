package dev.tieline.grid.internal.ac;

import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;

/** The nonlinear path, for any mixture of meters. */
public final class AcModel extends GridModel {
    private final AcSystem system;

    private AcModel(AcSystem system, SolverContext context) {
        super(new AcEngine(system, context), system.metering, system.meterOfRow);
        this.system = system;
    }

    public static GridModel of(Metering metering, ModelOptions options, SolverContext context) {
        return new AcModel(new AcSystem(metering, options, context.areas()), context);
    }

    @Override
    public String name() {
        return "ac";
    }

    @Override
    public Csr linearised(double[] state, double[] values) {
        return system.jacobian(state, values);
    }

    @Override
    public double[] deviations(SelectedInverse covariance, int node, double[] state) {
        return new double[] {
            Math.sqrt(covariance.covariance(2 * node, 2 * node)),
            Math.sqrt(covariance.covariance(2 * node + 1, 2 * node + 1))
        };
    }
}
