package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Noisy readings of a known state. Bad meters read 1.2 times their value, as in the paper, in every frame. */
public final class Simulation {
    private static final double BAD_GAIN = 1.2;

    private final List<Meter> meters;
    private double[] voltages = {};
    private double[] exact = {};
    private final BitSet bad = new BitSet();
    private final SplittableRandom random;
    private @Nullable FieldErrors field;

    /** Spoils a share of the devices, where a device is a phasor's two parts or any other one meter. */
    public Simulation(Topology topology, double[] state, List<Meter> meters, double badShare, long seed) {
        this.meters = meters;
        moveTo(topology, state);
        random = new SplittableRandom(seed);
        List<Integer> devices = new ArrayList<>(IntStream.range(0, meters.size())
                .filter(i -> !isSecondPart(i))
                .boxed()
                .toList());
        Collections.shuffle(devices, new Random(seed));
        for (int first : devices.subList(0, (int) Math.round(badShare * devices.size()))) {
            bad.set(first, first + (isSecondPart(first + 1) ? 2 : 1));
        }
    }

    /** Gives the readings from now on the errors of field data, and not noise alone. */
    public void inTheField() {
        field = new FieldErrors(meters);
    }

    /** Makes another state the truth, in a network that may differ in its open branches. */
    public void moveTo(Topology topology, double[] state) {
        voltages = topology.voltages(state.clone());
        exact = meters.stream()
                .mapToDouble(new Quantities(topology, state)::reading)
                .toArray();
    }

    private boolean isSecondPart(int i) {
        return i < meters.size()
                && (meters.get(i).type() == MeterType.V_IM || meters.get(i).type() == MeterType.I_IM);
    }

    public List<Meter> meters() {
        return meters;
    }

    /** The true voltages, as {@code GridEstimate.voltages} has them. */
    public double[] voltages() {
        return voltages;
    }

    public boolean isBad(int meter) {
        return bad.get(meter);
    }

    /** By how many sigmas a meter is wrong, noise aside. */
    public double errorInSigmas(int meter) {
        return bad.get(meter)
                ? Math.abs((BAD_GAIN - 1) * exact[meter]) / meters.get(meter).sigma()
                : 0;
    }

    public double[] nextFrame() {
        return nextFrame(random);
    }

    /** A frame with the noise of other random numbers. */
    public double[] nextFrame(SplittableRandom noise) {
        double[] frame = field != null
                ? field.read(exact, noise)
                : IntStream.range(0, exact.length)
                        .mapToDouble(i -> exact[i] + meters.get(i).sigma() * noise.nextGaussian())
                        .toArray();
        bad.stream().forEach(i -> frame[i] *= BAD_GAIN);
        return frame;
    }

    /** Each bus's distance from its true voltage. */
    public double[] errors(double[] estimated) {
        return distances(estimated, voltages);
    }

    /** The distance between two voltages of each bus. */
    public static double[] distances(double[] a, double[] b) {
        return IntStream.range(0, a.length / 2)
                .mapToDouble(bus -> Math.hypot(a[2 * bus] - b[2 * bus], a[2 * bus + 1] - b[2 * bus + 1]))
                .toArray();
    }
}
