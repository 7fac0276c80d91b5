package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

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
        branchesAt = Ints.grouped(
                network.buses().size(),
                network.branches().size(),
                k -> IntStream.of(
                                network.branches().get(k).from(),
                                network.branches().get(k).to())
                        .distinct());
        metersAt = Ints.grouped(
                network.buses().size(),
                meters.size(),
                i -> IntStream.of(meters.get(i).bus()));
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
                .diagonal(
                        Math.max(
                                meters.size(),
                                1 + Arrays.stream(model.meterOfRow).max().orElse(0)),
                        new SelectedInverse(factor.factor()));
        float[] normalisers = new float[meters.size()];
        for (int i = 0; i < normalisers.length; i++) {
            normalisers[i] = (float) (1 / Math.sqrt(variances[i] > LEAST_VARIANCE ? variances[i] : LEAST_VARIANCE));
        }
        return normalisers;
    }

    /** The bus where a cause lies. */
    public int busOf(Cause cause, Devices devices) {
        return cause.kind().isOfBus()
                ? cause.subject()
                : cause.kind().isOfBranch()
                        ? network.branches().get(cause.subject()).from()
                        : meters.get(cause.kind().isOfMeter() ? cause.subject() : devices.members(cause.subject())[0])
                                .bus();
    }

    /** A bus and its neighbours. */
    int[] around(int bus) {
        return IntStream.concat(
                        IntStream.of(bus),
                        Arrays.stream(branchesAt[bus])
                                .map(k -> network.branches().get(k).otherEnd(bus)))
                .distinct()
                .toArray();
    }

    /** The buses that it touches. */
    IntStream busesOf(Cause cause, Devices devices) {
        int bus = busOf(cause, devices);
        int branch = cause.kind().isOfBranch()
                ? cause.subject()
                : cause.kind().isOfMeter() ? meters.get(cause.subject()).branch() : Meter.NO_BRANCH;
        return cause.kind() == Cause.Kind.UNEXPLAINED
                ? cause.parts().stream().mapToInt(each -> each)
                : branch == Meter.NO_BRANCH
                        ? IntStream.of(bus)
                        : IntStream.of(bus, network.branches().get(branch).otherEnd(bus));
    }

    /** Whether a branch has a tap, joins two voltage levels, or has neither a line's charging nor its resistance. */
    public static boolean mayBeTransformer(Network network, int number) {
        Branch branch = network.branches().get(number);
        return !branch.tap().equals(Complex.ONE)
                || network.buses().get(branch.from()).baseKv()
                        != network.buses().get(branch.to()).baseKv()
                || network.tapChanger(number, false)
                        .or(() -> network.tapChanger(number, true))
                        .isPresent()
                || (branch.fromShunt().im() + branch.toShunt().im() <= 0
                        && 20 * branch.impedance().re() < branch.impedance().im());
    }

    /** The id of what a cause blames. */
    public String idOf(Cause cause, Devices devices) {
        return cause.kind().isOfBus()
                ? network.buses().get(cause.subject()).id()
                : cause.kind().isOfBranch()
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
