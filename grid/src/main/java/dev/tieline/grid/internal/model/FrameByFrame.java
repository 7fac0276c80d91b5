package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.kernel.internal.newton.Outcome;

/** Estimates one frame after another with a central model, each from the last, in work space that is made once. One owner. */
public final class FrameByFrame {

    private final GridModel model;
    private final CentralEngine.Worker worker;
    private final double[][] values;
    private final double[][] state;
    private final double[] byIsland;

    public FrameByFrame(GridModel model, CentralEngine engine) {
        this.model = model;
        worker = engine.newWorker();
        values = new double[1][engine.readings()];
        state = new double[1][model.equations.start().length];
        byIsland = new double[model.topology().islands()];
    }

    /** Solves, and writes the voltages and which meters are bad if the estimate is ok and plausible. It says whether it is. */
    public boolean solve(double[] frame, double[] voltages, boolean[] bad) {
        Outcome found = solve(frame);
        found.store(state);
        if (!found.isConverged(0)
                || found.coverage[0].rank() < state[0].length
                || !model.topology().isPlausible(state[0])) {
            return false;
        }
        model.topology().voltages(state[0], voltages);
        for (int k = 0; k < found.bad[0].size(); k++) {
            int meter = model.meterOfRow[found.badPlace(0, k)];
            if (meter < bad.length) {
                bad[meter] = true;
            }
        }
        return true;
    }

    private Outcome solve(double[] frame) {
        int rows = model.meterOfRow.length;
        values[0] = frame.length > model.readings() || values[0].length > rows ? model.byRow(frame) : values[0];
        model.byRow(frame, values[0], byIsland);
        worker.solver.solve(values, fit -> {});
        return worker.solver.last();
    }

    /**
     * What the model itself would answer.
     *
     * @param solved whether this is the frame that was solved last, so that it need not be solved again
     */
    public Estimate review(double[] frame, boolean solved) {
        return model.review(solved ? estimate(frame) : another(frame), frame, this::another);
    }

    private Estimate another(double[] frame) {
        solve(frame);
        return estimate(frame);
    }

    /** All about the frame that was solved last. */
    public Estimate estimate(double[] frame) {
        Estimate[] estimate = new Estimate[1];
        worker.solver.last().handTo(fit -> estimate[0] = worker.estimate(fit), 0);
        return model.byMeter(estimate[0], frame);
    }
}
