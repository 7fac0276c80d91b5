package dev.tieline.grid;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Small random grids with every feature of the branch model, and meters on them. */
public final class Grids {
    private Grids() {}

    /** A ring with a chord. Branch 0 is open, and parallel to branch 1. */
    public static Network ring(int size, long seed) {
        Random random = new Random(seed);
        List<Bus> buses = new ArrayList<>();
        List<Branch> branches =
                new ArrayList<>(List.of(Branch.line("open", 0, 1, 0.01, 0.05, 0).withService(false)));
        for (int i = 0; i < size; i++) {
            buses.add(Bus.of("b" + i, 110)
                    .withKind(i == 0 ? Bus.Kind.REFERENCE : Bus.Kind.LOAD)
                    .withShunt(new Complex(0.02 * random.nextDouble(), 0.1 * random.nextDouble()))
                    .withOperatingPoint(
                            Complex.polar(0.97 + 0.06 * random.nextDouble(), 8 * random.nextDouble()), Complex.ZERO));
            Branch line = Branch.line(
                    "l" + i,
                    i,
                    (i + 1) % size,
                    0.02 * random.nextDouble(),
                    0.05 + 0.1 * random.nextDouble(),
                    0.05 * random.nextDouble());
            branches.add(i == 1 ? line.withTap(1.04, 3) : line);
        }
        branches.add(Branch.line("chord", 0, size / 2, 0.01, 0.2, 0.01));
        return Network.of(100, buses, branches);
    }

    /** The given types at every bus and at both ends of every closed branch. */
    public static List<Meter> meters(Network network, MeterType... types) {
        List<Meter> meters = new ArrayList<>();
        IntStream.range(0, network.buses().size())
                .forEach(bus -> Arrays.stream(types)
                        .forEach(type ->
                                meters.add(Meter.atBus("m" + meters.size(), type, bus, type.isAngle() ? 0.3 : 0.01))));
        for (int k = 0; k < network.branches().size(); k++) {
            Branch branch = network.branches().get(k);
            for (int bus : branch.inService() ? new int[] {branch.from(), branch.to()} : new int[0]) {
                for (MeterType type : types) {
                    if (!type.isVoltage()) {
                        meters.add(new Meter("m" + meters.size(), type, bus, k, type.isAngle() ? 0.5 : 0.01));
                    }
                }
            }
        }
        return meters;
    }

    public static List<Meter> scada(Network network) {
        return meters(network, MeterType.VM, MeterType.P, MeterType.Q);
    }

    /** The case's voltages, turned by an angle. */
    public static double[] truth(Network network, double degrees) {
        return network.buses().stream()
                .map(bus -> bus.voltage().times(Complex.polar(1, degrees)))
                .flatMapToDouble(v -> DoubleStream.of(v.re(), v.im()))
                .toArray();
    }

    public static double[] exact(Network network, List<Meter> meters, double[] state) {
        return meters.stream()
                .mapToDouble(new Quantities(new Topology(network), state)::reading)
                .toArray();
    }

    public static double[] noisy(Network network, List<Meter> meters, Random random) {
        double[] exact = exact(network, meters, truth(network, 0));
        return IntStream.range(0, exact.length)
                .mapToDouble(i -> exact[i] + meters.get(i).sigma() * random.nextGaussian())
                .toArray();
    }

    public static StateEstimator.Builder builder(Network network, List<Meter> meters, Method method) {
        return StateEstimator.builder(network, meters)
                .settings(Settings.defaults().withMethod(method));
    }
}
