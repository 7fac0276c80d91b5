package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Rows;

/** The linear path: rectangular phasors in, voltages out, through a cached factor. */
public final class PhasorModel extends GridModel {
    private record PhasorEquations(Rows rows, Topology topology, double[] start) implements Equations {
        @Override
        public double priorCost(double[] state) {
            return topology.priorCost(state);
        }
    }

    private PhasorModel(Equations equations, Engine inner, Metering metering, int[] meterOfRow, Settings settings) {
        super(equations, inner, metering, meterOfRow, settings);
    }

    public static GridModel of(Metering metering, SolverContext context) {
        int[][] byArea = metering.byArea(context.areas());
        PhasorRows phasors = new PhasorRows(metering, byArea);
        Equations equations = new PhasorEquations(phasors.rows, metering.topology, metering.topology.flat());
        return new PhasorModel(
                equations,
                context.engine(metering.topology, equations, byArea),
                metering,
                phasors.meter,
                context.settings());
    }

    @Override
    public String name() {
        return "phasor";
    }
}
