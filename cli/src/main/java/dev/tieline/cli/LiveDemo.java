package dev.tieline.cli;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Fault;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.results.SimulationFiles;
import dev.tieline.io.internal.text.Source;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.channels.ChannelTable;
import dev.tieline.live.internal.net.Sockets;
import dev.tieline.live.internal.run.Replay;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import picocli.CommandLine;

/** A replay of field data from PMUs on the IEEE 118-bus grid, and a live run that reads it. A clock goes wrong, and then a line trips. */
final class LiveDemo {
    static final int RATE = 30;

    /** The frames at which the faults begin. */
    private static final int CLOCK_FAULT = 2 * RATE;

    private static final int TRIP = 5 * RATE;

    /** The loads' step from frame to frame. */
    private static final double SWING = 0.001;

    private final DemoCommand demo;
    private final Network network = GridFiles.builtIn("ieee118");

    LiveDemo(DemoCommand demo) {
        this.demo = demo;
    }

    int run() throws Exception {
        if (demo.frameCount < 1) {
            throw new IllegalArgumentException("--frame-count must be at least 1");
        }
        Random random = new Random(demo.seed);
        Topology truth = new Topology(FieldJob.perturbed(network, random));
        List<Meter> meters = FieldJob.meters(new Topology(network), FieldJob.Kind.PMU, random);
        double[] state = PowerFlow.operatingPoint(truth, demo::warn);
        Quantities usual = new Quantities(truth, state);
        String station = network.buses()
                .get(DemoScene.draw(meters.stream().filter(meter -> meter.type() == MeterType.VA), random)
                        .bus())
                .id();
        List<Meter> loaded = meters.stream()
                .filter(meter ->
                        meter.type() == MeterType.IM && usual.reading(meter) > 10 * DemoScene.PLAIN * meter.sigma())
                .toList();
        String line = network.branches()
                .get(Stream.generate(
                                () -> DemoScene.draw(loaded.stream(), random).branch())
                        .filter(branch -> DemoScene.isObservableWithout(network, meters, branch))
                        .findFirst()
                        .orElseThrow())
                .id();
        Simulation simulation = new Simulation(truth, state, meters, 0, demo.seed);
        simulation.inTheField();
        List<Fault> faults = Stream.of(
                        "device_angle:" + station + "=30@" + CLOCK_FAULT, "branch_open:" + line + "@" + TRIP)
                .map(fault -> Fault.parse(fault, network, meters))
                .toList();
        Course course = new Course(truth, simulation, SWING, faults, demo.seed, demo::warn);
        Path meterFile = Files.createTempFile("tieline", ".csv");
        try {
            Files.delete(meterFile);
            SimulationFiles.measurements(meterFile, network, meters, List.of(), course.nextFrame());
            demo.print(
                    "IEEE 118-bus grid: %,d PMU readings, %d times a second for %d s, over C37.118 on this machine.%n"
                            + "After %d s the clock at bus %s is 30 degrees off, and after %d s branch %s trips. The estimator is told neither.%n",
                    meters.size(), RATE, demo.frameCount / RATE, CLOCK_FAULT / RATE, station, TRIP / RATE, line);
            return play(meterFile, Stream.generate(course::nextFrame).iterator());
        } finally {
            Files.deleteIfExists(meterFile);
        }
    }

    /** The replay has no end of its own: the run's is the demo's. */
    private int play(Path meterFile, Iterator<double[]> frames) throws Exception {
        ChannelTable table =
                new ChannelTable(new Source(meterFile, null, null, demo::warn), Measurements.read(meterFile, network));
        // The grid has no base voltages, which both sides allow for.
        try (Replay replay = new Replay(table, new Rate(RATE), Sockets.local("", "0"), warning -> {})) {
            LiveCommand live = new LiveCommand();
            new CommandLine(live)
                    .setOut(demo.spec.commandLine().getOut())
                    .setErr(demo.spec.commandLine().getErr())
                    .parseArgs(
                            "ieee118",
                            "--measurements=" + meterFile,
                            "--connect=" + replay.endpoints().get(0),
                            "--zero-injection=auto",
                            "--diagnose",
                            "--http=" + demo.http,
                            "--frame-count=" + demo.frameCount,
                            "--out=" + demo.out);
            Thread player = new Thread(
                    () -> {
                        try {
                            replay.play(frames, frame -> frame);
                        } catch (InterruptedException e) {
                            Thread.currentThread().interrupt();
                        } finally {
                            live.stop();
                        }
                    },
                    "tieline-replay");
            player.start();
            try {
                // Gaps leave some bus unobservable now and then, as the run says.
                live.call();
                return Main.OK;
            } finally {
                player.interrupt();
                player.join();
            }
        }
    }
}
