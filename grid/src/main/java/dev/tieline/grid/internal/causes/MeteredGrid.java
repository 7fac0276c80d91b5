package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A grid and its meters, indexed for walking about in, over open branches too. Immutable. */
public final class MeteredGrid {
    /** A residual's variance counts as at least this: a robust estimate can leave far more there than least squares would. */
    private static final double LEAST_VARIANCE = 0.1;

    final Network network;
    final List<Meter> meters;
    final BitSet zeroInjection;
    final int[][] branchesAt;
    final int[][] metersAt;

    /** The meters on open branches, which the estimate sets aside and which should read zero. */
    final int[] idle;

    /** By meter, one over the standard deviation of its whitened residual. */
    final Supplier<float[]> normalisers;

    public MeteredGrid(GridModel model, BitSet zeroInjection) {
        network = model.topology().network();
        meters = model.meters();
        this.zeroInjection = zeroInjection;
        branchesAt = byBus(
                network.branches().size(),
                k -> IntStream.of(
                                network.branches().get(k).from(),
                                network.branches().get(k).to())
                        .distinct());
        metersAt = byBus(meters.size(), i -> IntStream.of(meters.get(i).bus()));
        idle = idle(network, meters);
        normalisers = new Lazy<>(() -> normalisers(model));
    }

    private MeteredGrid(MeteredGrid same, Network other) {
        network = other;
        meters = same.meters;
        zeroInjection = same.zeroInjection;
        branchesAt = same.branchesAt;
        metersAt = same.metersAt;
        idle = idle(other, meters);
        normalisers = same.normalisers;
    }

    /** The same in a frame's own network. */
    MeteredGrid in(Network other) {
        return other.equals(network) ? this : new MeteredGrid(this, other);
    }

    private int[][] byBus(int count, IntFunction<IntStream> buses) {
        IntList[] lists =
                Stream.generate(IntList::new).limit(network.buses().size()).toArray(IntList[]::new);
        IntStream.range(0, count).forEach(k -> buses.apply(k).forEach(bus -> lists[bus].add(k)));
        return Arrays.stream(lists).map(IntList::toArray).toArray(int[][]::new);
    }

    static int[] idle(Network network, List<Meter> meters) {
        return Ints.where(meters.size(), i -> {
            Meter meter = meters.get(i);
            return meter.branch() != Meter.NO_BRANCH
                    && !network.branches().get(meter.branch()).inService()
                    && isTestable(meter)
                    && !meter.type().isAngle();
        });
    }

    static boolean isTestable(Meter meter) {
        return meter.sigma() > 0 && Double.isFinite(meter.sigma());
    }

    /** Writes each meter's residual in sigmas, with those of the idle ones. */
    static void residuals(GridModel model, int[] idle, double[] state, double[] frame, float[] residuals) {
        model.residuals(state, frame, residuals);
        for (int i : idle) {
            residuals[i] =
                    Double.isFinite(frame[i]) ? (float) excess(model.meters().get(i), frame[i]) : Float.NaN;
        }
    }

    /** By how many sigmas a reading is not zero. Noise alone gives a magnitude a few. */
    static double excess(Meter meter, double reading) {
        double sigmas = reading / meter.sigma();
        return GridModel.bounded(meter.type() == MeterType.IM ? Math.max(0, sigmas - 3) : sigmas);
    }

    private float[] normalisers(GridModel model) {
        Rows rows = model.equations.rows();
        CheckedFactor factor = new CheckedFactor(
                new BlockMatrix(Analysis.of(rows.h()), rows.h().value()));
        factor.compute(
                IntStream.range(0, rows.count())
                        .mapToDouble(row -> rows.isLimit(row) ? 0 : 1)
                        .toArray(),
                new double[factor.matrix().analysis().slots()],
                Double.POSITIVE_INFINITY);
        double[] variances = new ResidualSpace.Projector(factor, model.meterOfRow, idle)
                .diagonal(Math.max(
                        meters.size(), 1 + Arrays.stream(model.meterOfRow).max().orElse(0)));
        float[] normalisers = new float[meters.size()];
        for (int i = 0; i < normalisers.length; i++) {
            normalisers[i] = (float) (1 / Math.sqrt(variances[i] > LEAST_VARIANCE ? variances[i] : LEAST_VARIANCE));
        }
        return normalisers;
    }

    /** The bus where a cause lies. */
    public int busOf(Cause cause, Devices devices) {
        return cause.kind().isOfBranch()
                ? network.branches().get(cause.subject()).from()
                : meters.get(cause.kind().isOfMeter() ? cause.subject() : devices.members(cause.subject())[0])
                        .bus();
    }

    /** The id of what a cause blames. */
    public String idOf(Cause cause, Devices devices) {
        return cause.kind().isOfBranch()
                ? network.branches().get(cause.subject()).id()
                : cause.kind().isOfMeter()
                        ? meters.get(cause.subject()).id()
                        : devices.names().get(cause.subject());
    }

    public Network network() {
        return network;
    }

    public List<Meter> meters() {
        return meters;
    }
}
