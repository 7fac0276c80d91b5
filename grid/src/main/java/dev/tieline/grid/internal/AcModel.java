package dev.tieline.grid.internal;

import dev.tieline.kernel.internal.Csr;
import dev.tieline.kernel.internal.SelectedInverse;

/** The nonlinear path, for any mixture of meters. */
final class AcModel extends GridModel {
    private final AcSystem system;

    private AcModel(AcSystem system, Venue venue) {
        super(new AcEngine(system, venue), system.metering, system.meterOfRow);
        this.system = system;
    }

    static GridModel of(Metering metering, Premises premises, Venue venue) {
        return new AcModel(new AcSystem(metering, premises, venue.areas()), venue);
    }

    @Override
    public String name() {
        return "ac";
    }

    @Override
    Csr linearised(double[] state, double[] values) {
        return system.jacobian(state, values);
    }

    @Override
    double[] deviations(SelectedInverse covariance, int node, double[] state) {
        return new double[] {
            Math.sqrt(covariance.covariance(2 * node, 2 * node)),
            Math.sqrt(covariance.covariance(2 * node + 1, 2 * node + 1))
        };
    }
}
