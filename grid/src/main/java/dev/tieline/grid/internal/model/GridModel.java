package dev.tieline.grid.internal.model;

import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.MappedEngine;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.grid.Meter;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** A way of estimating a grid. It takes frames by meter, and gives states as {@link Topology} has them. */
public abstract class GridModel extends MappedEngine {
    final Metering metering;
    public final int[] meterOfRow;
    /** The rows of reference angles, and of the meters that make one needless. */
    private final int[] references;

    private final int[] angleRows;

    public GridModel(Engine inner, Metering metering, int[] meterOfRow) {
        super(inner, metering.readings, meterOfRow, metering.constants);
        this.metering = metering;
        this.meterOfRow = meterOfRow;
        references = Ints.where(meterOfRow.length, row -> metering.isReference(meterOfRow[row]));
        angleRows = Ints.where(
                references.length == 0 ? 0 : meterOfRow.length,
                row -> meterOfRow[row] < metering.readings
                        && Metering.seesAngles(meter(row).type()));
    }

    final Meter meter(int row) {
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

    /** An island's reference is missing from a frame in which an angle is read there. */
    @Override
    public double[] byRow(double[] frame) {
        double[] values = super.byRow(frame);
        BitSet angled = new BitSet();
        for (int row : angleRows) {
            if (Double.isFinite(values[row])) {
                angled.set(topology().island(meter(row).bus()));
            }
        }
        for (int row : references) {
            values[row] = angled.get(topology().island(meter(row).bus())) ? Double.NaN : values[row];
        }
        return values;
    }

    /** {@code phasor}, {@code ac} or {@code dc}. */
    public abstract String name();

    public Quantities quantities(double[] state) {
        return new Quantities(topology(), state);
    }

    /** The whitened matrix of all rows near a state that has no NaN, for a frame's values by row. */
    public abstract Csr linearised(double[] state, double[] values);

    /** The standard deviations of a node's magnitude, relative to it, and of its angle in radians. */
    public abstract double[] deviations(SelectedInverse covariance, int node, double[] state);

    /** For each bus, the standard deviation of its magnitude and of its angle in degrees, as least squares has them. */
    public final double[] deviations(double[] state, double[] frame) {
        double[] values = byRow(frame);
        double[] flat = topology().flat();
        double[] known = IntStream.range(0, state.length)
                .mapToDouble(s -> Double.isNaN(state[s]) ? flat[s] : state[s])
                .toArray();
        Csr h = linearised(known, values);
        BlockMatrix blocks = new BlockMatrix(Analysis.of(h), h.value());
        CheckedFactor factor = new CheckedFactor(blocks);
        double[] weights = new double[values.length];
        for (int row = 0; row < values.length; row++) {
            boolean counts = Double.isFinite(values[row]) && metering.senseOfExact(meterOfRow[row]) == Rows.Sense.EXACT;
            weights[row] = !counts
                    ? 0
                    : metering.isReference(meterOfRow[row]) ? 1e8 : meter(row).sigma() == 0 ? 10 : 1;
        }
        factor.compute(weights, new double[blocks.analysis().slots()], Double.POSITIVE_INFINITY);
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
