package dev.tieline.grid.internal.model;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.MappedEngine;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** A way of estimating a grid. It takes frames by meter, and gives states as {@link Topology} has them. */
public abstract class GridModel extends MappedEngine {
    final Metering metering;
    public final int[] meterOfRow;
    /** The rows of reference angles, and of the meters that make one needless. */
    private final int[] references;

    private final int[] angleRows;

    /** Whether any host has such meters. */
    private final boolean readsAngles;

    public final Equations equations;
    public final Engine engine;
    private final GrossErrors grossErrors;

    protected GridModel(Equations equations, Engine inner, Metering metering, int[] meterOfRow, Settings settings) {
        super(inner, metering.readings, meterOfRow, metering.constants);
        this.equations = equations;
        engine = inner;
        this.metering = metering;
        grossErrors = new GrossErrors(metering, settings);
        Surroundings others = metering.topology.surroundings;
        boolean powers = others.any(Arrays.stream(meterOfRow)
                .mapToObj(metering.meters::get)
                .anyMatch(m -> m.type() == MeterType.P || m.type() == MeterType.Q));
        this.meterOfRow = meterOfRow;
        references = Ints.where(meterOfRow.length, row -> metering.isReference(meterOfRow[row]));
        angleRows = Ints.where(
                metering.referenced ? meterOfRow.length : 0,
                row -> meterOfRow[row] < metering.readings
                        && Metering.seesAngles(meter(row).type())
                        && (meter(row).type().isVoltage() || !powers));
        readsAngles = others.any(angleRows.length > 0);
    }

    public final Meter meter(int row) {
        return metering.meters.get(meterOfRow[row]);
    }

    public final Topology topology() {
        return metering.topology;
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

    /** An island's reference is missing from a frame in which an angle is read there. Beside powers, a current's angle
     * takes its place only once the currents are known. */
    @Override
    public final void byRow(double[] frame, double[] values) {
        byRow(frame, values, new double[readsAngles ? topology().islands() : 0]);
    }

    /** The same, with work space for a number by island. */
    void byRow(double[] frame, double[] values, double[] angles) {
        super.byRow(frame, values);
        if (!readsAngles) {
            return;
        }
        Arrays.fill(angles, 0);
        for (int row : angleRows) {
            angles[topology().island(meter(row).bus())] += Double.isFinite(values[row]) ? 1 : 0;
        }
        topology().surroundings.sumByIsland(angles, 1);
        for (int row : references) {
            values[row] = angles[topology().island(meter(row).bus())] > 0 ? Double.NaN : values[row];
        }
    }

    /** Says of each estimate whether it is plausible, and makes another of one that a gross reading has ruined. */
    @Override
    public final List<Estimate> estimate(double[][] frames, Run run) {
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
        }
        return estimates;
    }

    /** That estimate, noted if it is implausible; or a better one from the solver. */
    final Estimate review(Estimate estimate, double[] frame, Function<double[], Estimate> solver) {
        return grossErrors.review(estimate, frame, solver, this::quantities);
    }

    /** An estimate of the engine's in the frame's terms. */
    final Estimate byMeter(Estimate estimate, double[] frame) {
        return restate(estimate, frame);
    }

    /** {@code phasor}, {@code ac} or {@code dc}. */
    public abstract String name();

    public Quantities quantities(double[] state) {
        return new Quantities(topology(), state);
    }

    /** The whitened matrix of all rows near a state that has no NaN, for a frame's values by row. A row that does not count may get a residual of NaN. */
    protected Csr linearised(double[] state, double[] values, double[] residuals) {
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

    /** States that are NaN are taken to be flat. */
    public final Linearisation linearise(double[] state, double[] frame) {
        double[] values = byRow(frame);
        double[] residuals = new double[values.length];
        Csr h = linearised(known(state), values, residuals);
        double[] weights = new double[values.length];
        for (int row = 0; row < values.length; row++) {
            boolean counts = Double.isFinite(values[row])
                    && !Double.isNaN(residuals[row])
                    && !equations.rows().isLimit(row);
            double sigma = equations.rows().sigma()[row];
            weights[row] =
                    !counts ? 0 : metering.isReference(meterOfRow[row]) ? 1e8 : Math.min(100, 1 / (sigma * sigma));
        }
        return new Linearisation(h, residuals, weights);
    }

    private double[] known(double[] state) {
        double[] known = topology().flat();
        for (int s = 0; s < state.length; s++) {
            known[s] = Double.isNaN(state[s]) ? known[s] : state[s];
        }
        return known;
    }

    /** Writes each meter's residual in sigmas; NaN if it does not count, is missing or firm, or depends on a state that is NaN. */
    public final void residuals(double[] state, double[] frame, float[] byMeter) {
        double[] values = byRow(frame);
        double[] residuals = new double[values.length];
        double[] known = equations.isLinear() ? state : known(state);
        linearised(known, values, residuals);
        boolean whole = Arrays.equals(known, state);
        Rows rows = equations.rows();
        Arrays.fill(byMeter, Float.NaN);
        for (int row = 0; row < values.length; row++) {
            if (meterOfRow[row] < byMeter.length
                    && rows.sigma()[row] == 1
                    && Double.isFinite(values[row])
                    && (whole || !Double.isNaN(rows.h().dot(row, state)))) {
                byMeter[meterOfRow[row]] = (float) bounded(residuals[row]);
            }
        }
    }

    /** The standard deviations of a node's magnitude, relative to it, and of its angle in radians. */
    double[] deviations(SelectedInverse covariance, int node, double[] state) {
        double re = state[2 * node];
        double im = state[2 * node + 1];
        double xx = covariance.covariance(2 * node, 2 * node);
        double xy = covariance.covariance(2 * node, 2 * node + 1);
        double yy = covariance.covariance(2 * node + 1, 2 * node + 1);
        double squared = re * re + im * im;
        return new double[] {
            Math.sqrt(Math.max(0, re * re * xx + 2 * re * im * xy + im * im * yy)) / squared,
            Math.sqrt(Math.max(0, im * im * xx - 2 * re * im * xy + re * re * yy)) / squared
        };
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
        Linearisation near = linearise(state, frame);
        Csr h = near.h;
        BlockMatrix blocks = new BlockMatrix(Analysis.of(h), h.value());
        CheckedFactor factor = new CheckedFactor(blocks);
        factor.compute(near.weights, new double[blocks.analysis().slots()], Double.POSITIVE_INFINITY);
        SelectedInverse covariance = new SelectedInverse(factor.factor());
        double[] voltages = topology().voltages(state.clone());
        double[] result = new double[voltages.length];
        for (int bus = 0; bus < result.length / 2; bus++) {
            double[] relative = deviations(covariance, topology().node(bus), state);
            double magnitude = Math.hypot(voltages[2 * bus], voltages[2 * bus + 1]);
            int first = h.columns() / topology().unknowns() * topology().node(bus);
            if (factor.isUndetermined(first)
                    || factor.isUndetermined(first + h.columns() / topology().unknowns() - 1)) {
                Arrays.fill(relative, Double.POSITIVE_INFINITY);
            }
            result[2 * bus] = magnitude * relative[0];
            result[2 * bus + 1] = Double.isNaN(magnitude) ? Double.NaN : Math.toDegrees(relative[1]);
        }
        return result;
    }
}
