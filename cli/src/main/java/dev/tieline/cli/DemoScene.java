package dev.tieline.cli;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Fault;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.Frame;
import dev.tieline.io.GridFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Two minutes of the IEEE 118-bus grid under SCADA and PMUs, with four faults at places and times that are drawn at random. */
final class DemoScene {
    static final int FRAMES = 120;

    /** The chance that a reading is an outlier of its own, and its error in sigmas. */
    static final double OUTLIERS = 0.001;

    private static final double OUTLIER_SIGMAS = 20;

    final Network network = GridFiles.builtIn("ieee118");
    final List<Meter> meters = new ArrayList<>();

    /** As {@code simulate --fault} takes them. */
    final List<String> faults;

    final List<Frame> frames = new ArrayList<>();
    final List<double[]> truths = new ArrayList<>();

    DemoScene(long seed, Consumer<String> warnings) {
        SplittableRandom random = new SplittableRandom(seed);
        Topology topology = new Topology(network);
        Stream.concat(Placement.scada(topology).stream(), Placement.installed(topology, seed).stream())
                .forEach(m ->
                        meters.add(new Meter("m" + (meters.size() + 1), m.type(), m.bus(), m.branch(), m.sigma())));
        Function<MeterType, Meter> any = type ->
                draw(meters.stream().filter(meter -> meter.type() == type).toList(), random);
        List<Branch> meshed = network.branches().stream()
                .filter(branch -> new Topology(Network.of(
                                        network.baseMva(),
                                        network.buses(),
                                        network.branches().stream()
                                                .filter(other -> !other.equals(branch))
                                                .toList()))
                                .islands()
                        == 1)
                .toList();
        faults = Stream.of(
                        "branch_open:" + draw(meshed, random).id(),
                        "device_angle:"
                                + network.buses()
                                        .get(any.apply(MeterType.V_RE).bus())
                                        .id() + "=30",
                        "meter_scale:" + any.apply(MeterType.P).id() + "=-1",
                        "meter_stuck:" + any.apply(MeterType.Q).id() + "=0")
                .map(fault -> fault + "@" + random.nextInt(10, FRAMES - 20))
                .toList();
        Simulation simulation = new Simulation(topology, PowerFlow.operatingPoint(topology, warnings), meters, 0, seed);
        Course course = new Course(
                topology,
                simulation,
                0.01,
                faults.stream()
                        .map(fault -> Fault.parse(fault, network, meters))
                        .toList(),
                seed,
                warnings);
        for (int k = 0; k < FRAMES; k++) {
            double[] readings = course.nextFrame();
            for (int i = 0; i < readings.length; i++) {
                readings[i] += random.nextDouble() < OUTLIERS
                        ? OUTLIER_SIGMAS * meters.get(i).sigma()
                        : 0;
            }
            frames.add(new Frame(label(k), readings));
            truths.add(simulation.voltages());
        }
    }

    static String label(long frame) {
        return String.format(Locale.ROOT, "14:%02d:%02d", frame / 60, frame % 60);
    }

    private static <T> T draw(List<T> choices, SplittableRandom random) {
        return choices.get(random.nextInt(choices.size()));
    }
}
