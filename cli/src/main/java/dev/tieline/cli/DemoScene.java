package dev.tieline.cli;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Fault;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.Frame;
import dev.tieline.io.GridFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Two minutes of field data on the IEEE 118-bus grid, under thin SCADA and a few PMUs, with four faults at places and times that are drawn at random. */
final class DemoScene {
    static final int FRAMES = 120;

    /** A meter's sign matters, and its branch's status, if it reads so many sigmas. */
    static final double PLAIN = 20;

    final Network network = GridFiles.builtIn("ieee118");
    final List<Meter> meters;

    /** As {@code simulate --fault} takes them. */
    final List<String> faults;

    final List<Frame> frames = new ArrayList<>();
    final List<double[]> truths = new ArrayList<>();

    DemoScene(long seed, Consumer<String> warnings) {
        Random random = new Random(seed);
        Topology truth = new Topology(FieldJob.perturbed(network, random));
        meters = FieldJob.meters(new Topology(network), FieldJob.Kind.MIXED, random);
        double[] state = PowerFlow.operatingPoint(truth, warnings);
        Quantities usual = new Quantities(truth, state);
        List<Meter> large = meters.stream()
                .filter(meter -> meter.type() == MeterType.P && Math.abs(usual.reading(meter)) > PLAIN * meter.sigma())
                .toList();
        Meter power = draw(large.stream(), random);
        Meter angle = draw(meters.stream().filter(meter -> meter.type() == MeterType.VA), random);
        int tripped = Stream.generate(() -> draw(large.stream(), random).branch())
                .filter(k -> k != Meter.NO_BRANCH && k != power.branch() && isObservableWithout(network, meters, k))
                .findFirst()
                .orElseThrow();
        Branch transformer =
                draw(network.branches().stream().filter(branch -> branch.tap().abs() != 1), random);
        faults = Stream.of(
                        "branch_open:" + network.branches().get(tripped).id(),
                        "device_angle:" + network.buses().get(angle.bus()).id() + "=30",
                        "meter_scale:" + power.id() + "=-1",
                        String.format(
                                Locale.ROOT,
                                "tap:%s=%.4f",
                                transformer.id(),
                                transformer.tap().abs() + 0.05))
                .map(fault -> fault + "@" + random.nextInt(10, FRAMES - 20))
                .toList();
        Simulation simulation = new Simulation(truth, state, meters, 0, seed);
        simulation.inTheField();
        Course course = new Course(
                truth,
                simulation,
                0.005,
                faults.stream()
                        .map(fault -> Fault.parse(fault, network, meters))
                        .toList(),
                seed,
                warnings);
        for (int k = 0; k < FRAMES; k++) {
            frames.add(new Frame(label(k), course.nextFrame()));
            truths.add(simulation.voltages());
        }
    }

    /** Else the trip would be named, but not corrected. */
    static boolean isObservableWithout(Network network, List<Meter> meters, int branch) {
        Network open = network.with(
                Map.of(), Map.of(branch, network.branches().get(branch).withService(false)));
        return new Topology(open).islands() == 1
                && StateEstimator.builder(open, meters)
                        .zeroInjection(network.passiveBuses())
                        .observability()
                        .unobservableBuses()
                        .isEmpty();
    }

    static String label(long frame) {
        return String.format(Locale.ROOT, "14:%02d:%02d", frame / 60, frame % 60);
    }

    static <T> T draw(Stream<T> among, Random random) {
        List<T> choices = among.toList();
        return choices.get(random.nextInt(choices.size()));
    }
}
