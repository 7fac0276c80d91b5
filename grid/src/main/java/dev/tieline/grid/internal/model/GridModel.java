package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.MappedEngine;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Meter;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** A way of estimating a grid. It takes frames by meter, maybe with {@link Amendments}, and gives states as {@link Topology} has them. */
public abstract class GridModel extends MappedEngine {
    final Metering metering;
    public final int[] meterOfRow;
    private final IdleRows idle;

    /** Whether the area that has the reference bus is absent. */
    private final boolean lacksReference;

    public final Equations equations;
    public final Engine engine;
    private final GrossErrors grossErrors;
    private final AtomicBoolean hasBegun = new AtomicBoolean();
    private final Supplier<Uncertainty> uncertainty = new Lazy<>(() -> new Uncertainty(this));

    protected GridModel(Equations equations, Engine inner, Metering metering, int[] meterOfRow, Settings settings) {
        super(inner, metering.readings, meterOfRow, metering.constants);
        this.equations = equations;
        engine = inner;
        this.metering = metering;
        grossErrors = new GrossErrors(metering, settings);
        this.meterOfRow = meterOfRow;
        idle = new IdleRows(metering, meterOfRow);
        Surroundings others = metering.topology.surroundings;
        lacksReference =
                others.lacksAreas() && others.protocol() > 1 && !idle.readsAngles && others.any(metering.hasStandIn());
    }

    public final Meter meter(int row) {
        return metering.meters.get(meterOfRow[row]);
    }

    public final Topology topology() {
        return metering.topology;
    }

    /** That of a frame. */
    public final Topology topologyOf(double[] frame) {
        return Amendments.read(frame, readings(), topology().network()).applyTo(topology());
    }

    @Override
    public final boolean takesAmendments() {
        return equations.takesAmendments();
    }

    /** Whether it can follow a frame that opens a branch. That must leave the references their places, and determine nothing new. */
    public final boolean canOpen(Branch branch) {
        return engine instanceof CentralEngine central
                && IntStream.of(branch.from(), branch.to())
                        .map(topology()::node)
                        .allMatch(node -> central.determines(2 * node)
                                && central.determines(2 * node + 1)
                                && !metering.isReferenceNode(node));
    }

    public final List<Meter> meters() {
        return metering.meters.subList(0, metering.readings);
    }

    public final List<String> warnings() {
        return metering.warnings();
    }

    /** Whether a frame lacks every reading that ties a reference bus to its island. */
    public final boolean losesReference(double[] frame) {
        return metering.movesReference(frame);
    }

    /** The {@link IdleRows} of a frame are missing. */
    @Override
    public final void byRow(double[] frame, double[] values) {
        byRow(frame, values, new double[idle.readsAngles ? topology().islands() : 0]);
    }

    /** The same, with work space for a number by island. */
    void byRow(double[] frame, double[] values, double[] angles) {
        super.byRow(frame, values);
        idle.blank(frame, values, angles);
    }

    /** Says of each estimate whether it is plausible, and makes another of one that a gross reading has ruined. */
    @Override
    public final List<Estimate> estimate(double[][] frames, Run run) {
        if (!hasBegun.getAndSet(true) && !topology().surroundings.hasOtherHosts()) {
            run.prepareAside(uncertainty::get);
        }
        List<Estimate> estimates = new ArrayList<>(super.estimate(frames, run));
        for (int k = 0; k < frames.length; k++) {
            estimates.set(
                    k,
                    review(
                            estimates.get(k),
                            frames[k],
                            other -> super.estimate(new double[][] {other}, run).get(0)));
            if (topology().surroundings.lacksAreas()) {
                estimates.set(k, Result.noted(estimates.get(k), Notes.ALONE));
            }
            if (lacksReference) {
                estimates.set(k, Result.noted(estimates.get(k), Notes.REFERENCE_MOVED));
            }
        }
        return estimates;
    }

    /** Some frames' estimates, with the notes on how well they are known. An area that runs by itself cannot tell. */
    public final List<Estimate> annotated(List<Estimate> estimates, double[][] frames) {
        if (topology().surroundings.hasOtherHosts()) {
            return estimates;
        }
        Uncertainty.Survey survey = uncertainty.get().survey(frames);
        List<Estimate> noted = new ArrayList<>();
        for (int k = 0; k < frames.length; k++) {
            Estimate estimate = estimates.get(k);
            if (estimate.status() != Status.NOT_CONVERGED && survey.isUncertain(estimate, frames[k])) {
                estimate = Result.noted(estimate, Notes.UNCERTAIN);
            }
            noted.add(idle.fallsBackOnReference(frames[k]) ? Result.noted(estimate, Notes.REFERENCE_MOVED) : estimate);
        }
        return noted;
    }

    final Covariance covariance(double[] state, double[] frame) {
        return uncertainty.get().near(state, byRow(frame));
    }

    /** The nodes that a frame's readings barely determine, ascending. */
    public final int[] uncertainNodes(Estimate estimate, double[] frame) {
        return uncertainty.get().ofFrame(estimate.state(), frame);
    }

    /** That estimate, noted if it is implausible; or a better one from the solver. */
    final Estimate review(Estimate estimate, double[] frame, Function<double[], Estimate> solver) {
        return grossErrors.review(estimate, frame, solver, state -> quantities(topologyOf(frame), state));
    }

    /** An estimate of the engine's in the frame's terms. */
    final Estimate byMeter(Estimate estimate, double[] frame) {
        return restate(estimate, frame);
    }

    /** {@code phasor}, {@code ac} or {@code dc}. */
    public abstract String name();

    public final Quantities quantities(double[] state) {
        return quantities(topology(), state);
    }

    /** In a frame's own topology. */
    public Quantities quantities(Topology own, double[] state) {
        return new Quantities(own, state);
    }

    /** The whitened matrix of all rows near a state that has no NaN, for a frame's values by row. A row that does not count may get a residual of NaN. With {@code aboutReadings}, polar phasors are linear, as a robust loss has them. */
    protected Csr linearised(double[] state, double[] values, double[] residuals, boolean aboutReadings) {
        Rows rows = equations.rows();
        for (int row = 0; row < values.length; row++) {
            residuals[row] = values[row] * rows.scale()[row] - rows.h().dot(row, state);
        }
        return rows.h();
    }

    /**
     * A frame's equations near a state, by row and whitened.
     *
     * @param weights zero for a row that does not count, and more than one for one that is firm
     */
    public record Linearisation(Csr h, double[] residuals, double[] weights) {}

    /** States that are NaN are taken to be flat. Each polar phasor is linear about its reading, which holds however far the state is from that. */
    public final Linearisation linearise(double[] state, double[] frame) {
        double[] values = byRow(frame);
        double[] residuals = new double[meterOfRow.length];
        return weighed(linearised(known(state), values, residuals, true), values, residuals);
    }

    /** The same for a frame's values by row, with polar phasors in their true form. */
    final Linearisation lineariseRows(double[] state, double[] values) {
        double[] residuals = new double[meterOfRow.length];
        return weighed(linearised(known(state), values, residuals, false), values, residuals);
    }

    final Linearisation weighed(Csr h, double[] values, double[] residuals) {
        double[] weights = new double[residuals.length];
        for (int row = 0; row < weights.length; row++) {
            boolean counts = Double.isFinite(values[row])
                    && !Double.isNaN(residuals[row])
                    && !equations.rows().isLimit(row);
            double sigma = equations.rows().sigma()[row];
            weights[row] =
                    !counts ? 0 : metering.isReference(meterOfRow[row]) ? 1e8 : Math.min(100, 1 / (sigma * sigma));
        }
        return new Linearisation(h, residuals, weights);
    }

    final double[] known(double[] state) {
        double[] known = topology().flat();
        for (int s = 0; s < state.length; s++) {
            known[s] = Double.isNaN(state[s]) ? known[s] : state[s];
        }
        return known;
    }

    /** Writes each meter's residual in sigmas; NaN if it does not count, is missing or firm, or depends on a state that is NaN. */
    public final void residuals(double[] state, double[] frame, float[] byMeter) {
        double[] values = byRow(frame);
        double[] residuals = new double[meterOfRow.length];
        double[] known = equations.isLinear() ? state : known(state);
        linearised(known, values, residuals, true);
        boolean whole = Arrays.equals(known, state);
        Rows rows = equations.rows();
        Arrays.fill(byMeter, Float.NaN);
        for (int row = 0; row < residuals.length; row++) {
            if (meterOfRow[row] < byMeter.length
                    && rows.sigma()[row] == 1
                    && Double.isFinite(values[row])
                    && (whole || !Double.isNaN(rows.h().dot(row, state)))) {
                byMeter[meterOfRow[row]] = (float) bounded(residuals[row]);
            }
        }
    }

    /** A residual beyond all reason would drown the others in its rounding. */
    public static double bounded(double sigmas) {
        return Math.abs(sigmas) > 1e10 ? Math.copySign(1e10, sigmas) : sigmas;
    }

    /** For each bus, the standard deviation of its magnitude and of its angle in degrees, as least squares has them. */
    public final double[] deviations(double[] state, double[] frame) {
        if (topology().surroundings.hasOtherHosts()) {
            throw new UnsupportedOperationException(
                    "standard deviations need the gain of the whole grid, which no area has");
        }
        Covariance near = uncertainty.get().exact(state, byRow(frame));
        double[] voltages = topology().voltages(state.clone());
        double[] result = new double[voltages.length];
        for (int bus = 0; bus < result.length / 2; bus++) {
            int node = topology().node(bus);
            double size = Math.hypot(state[2 * node], state[2 * node + 1]);
            double magnitude = Math.hypot(voltages[2 * bus], voltages[2 * bus + 1]);
            result[2 * bus] = magnitude / size * Math.sqrt(near.variance(node, 0));
            result[2 * bus + 1] = Math.toDegrees(Math.sqrt(near.variance(node, 1)) / size);
        }
        return result;
    }
}
