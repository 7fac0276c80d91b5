package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.central.CentralSolver;
import dev.tieline.estimator.internal.newton.Outcome;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Estimates one frame after another with a central model, each from the last, in work space that is made once. One owner. */
public final class FrameByFrame {
    private final GridModel model;
    private final CentralSolver solver;
    private final Run run;
    private final double[][] values;
    private final double[][] state;
    private final double[] byIsland;
    private final CentralSolver.Sink sink = (found, first) -> outcome = found;
    private @Nullable Outcome outcome;

    public FrameByFrame(GridModel model, CentralEngine engine, Settings settings) {
        this.model = model;
        solver = engine.newSolver();
        run = Run.onCaller(settings);
        values = new double[1][engine.readings()];
        state = new double[1][model.equations.start().length];
        byIsland = new double[model.topology().islands()];
    }

    /** Solves, and writes the voltages and which meters are bad if the estimate is ok and plausible. It says whether it is. */
    public boolean solve(double[] frame, double[] voltages, boolean[] bad) {
        Outcome found = solve(frame);
        found.store(state);
        if (found.status(0) != Status.OK || !model.topology().isPlausible(state[0])) {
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
        model.byRow(frame, values[0], byIsland);
        solver.solve(values, run, sink);
        return Objects.requireNonNull(outcome);
    }

    /**
     * What the model itself would answer.
     *
     * @param solved whether this is the frame that was solved last; for linear equations, that need not be done again
     */
    public Estimate review(double[] frame, boolean solved) {
        Estimate first = solved && model.equations.isLinear() ? estimate(frame) : afresh(frame);
        return model.review(first, frame, this::afresh);
    }

    private Estimate afresh(double[] frame) {
        solver.forget();
        solve(frame);
        return estimate(frame);
    }

    /** All about the frame that was solved last. */
    public Estimate estimate(double[] frame) {
        Estimate[] estimate = new Estimate[1];
        Objects.requireNonNull(outcome).collect(estimate, 0);
        return model.byMeter(estimate[0], frame);
    }
}
