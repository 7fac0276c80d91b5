package dev.tieline.distributed;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.Frame;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.SimulationFiles;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** A grid that is split into folders, and its areas at work on threads of this JVM. */
final class Operators {
    final Measurements measurements;
    final List<Frame> frames;
    final Areas areas;
    final List<Path> folders;

    record Outcome(
            ControlArea area,
            List<String> labels,
            List<GridEstimate> estimates,
            List<String> warnings,
            Map<String, Long> traffic) {}

    Operators(Path work, Network network, List<Meter> meters, Areas areas, double bad, int count) throws IOException {
        Topology topology = new Topology(network);
        Simulation simulation =
                new Simulation(topology, PowerFlow.operatingPoint(topology, warning -> {}), meters, bad, 1);
        try (OutputFolder folder = new OutputFolder(work.resolve("sim"), List.of(), warning -> {})) {
            SimulationFiles.write(folder, network, Course.steady(network, simulation), 1, done -> {});
            folder.commit(List.of());
        }
        measurements = Measurements.read(work.resolve("sim/measurements.csv"), network);
        frames = IntStream.range(0, count)
                .mapToObj(k -> new Frame("t" + k, simulation.nextFrame()))
                .toList();
        this.areas = areas;
        folders = ControlArea.split(
                measurements,
                frames.iterator(),
                areas,
                work.resolve("areas"),
                freePorts(areas.names().size()));
    }

    /** Clean SCADA in the areas a and b. */
    static Operators ieee14(Path work, IntPredicate isInB, int frames) throws IOException {
        Network network = GridFiles.builtIn("ieee14");
        return new Operators(
                work,
                network,
                Placement.scada(new Topology(network)),
                Areas.of(IntStream.rangeClosed(1, 14)
                        .mapToObj(bus -> isInB.test(bus) ? "b" : "a")
                        .toList()),
                0,
                frames);
    }

    static Operators ieee118(Path work, boolean scada, int frames) throws IOException {
        Network network = GridFiles.builtIn("ieee118");
        Topology topology = new Topology(network);
        return new Operators(
                work,
                network,
                scada ? Placement.scada(topology) : Placement.phasors(topology, 1),
                Areas.cut(network, 3),
                0.02,
                frames);
    }

    /** Below the ports that the system hands to outgoing connections. */
    static int freePorts(int count) {
        return new Random()
                .ints(20_000, 30_000)
                .filter(first -> IntStream.range(first, first + count).allMatch(Operators::isFree))
                .findFirst()
                .orElseThrow();
    }

    private static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.isBound();
        } catch (IOException e) {
            return false;
        }
    }

    static <T> CompletableFuture<T> inBackground(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> {
                    Thread thread = new Thread(task);
                    thread.setDaemon(true);
                    thread.start();
                })
                .orTimeout(100, TimeUnit.SECONDS);
    }

    ControlArea area(int k) {
        return ControlArea.read(folders.get(k), warning -> {});
    }

    int port(int k) {
        return area(k).folder().manifest().listening().port();
    }

    CompletableFuture<Outcome> start(int k, UnaryOperator<AreaEstimator> choices) {
        return start(k, choices, UnaryOperator.identity(), frame -> {});
    }

    CompletableFuture<Outcome> start(
            int k, UnaryOperator<AreaEstimator> choices, UnaryOperator<List<Frame>> edit, Consumer<Frame> watcher) {
        return inBackground(() -> {
            ControlArea area = area(k);
            List<Frame> own = new ArrayList<>();
            area.frames().forEach(own::add);
            List<String> labels = new ArrayList<>();
            List<GridEstimate> estimates = new ArrayList<>();
            List<String> warnings = new ArrayList<>();
            Map<String, Long> traffic = choices.apply(AreaEstimator.of(area).withWarnings(warnings::add))
                    .estimate(edit.apply(own), (frame, estimate) -> {
                        labels.add(frame.label());
                        estimates.add(estimate);
                        watcher.accept(frame);
                    });
            return new Outcome(area, labels, estimates, warnings, traffic);
        });
    }

    List<Outcome> runAll(UnaryOperator<AreaEstimator> choices) {
        return join(IntStream.range(0, folders.size())
                .mapToObj(k -> start(k, choices))
                .toList());
    }

    static List<Outcome> join(List<CompletableFuture<Outcome>> running) {
        return running.stream().map(CompletableFuture::join).toList();
    }

    StateEstimator.Builder central(Settings settings) {
        return StateEstimator.builder(measurements.network(), measurements.meters())
                .settings(settings.withTolerance(1e-8));
    }

    /** A frame's readings without those of one area. */
    double[] without(int area, Frame frame) {
        return IntStream.range(0, frame.readings().length)
                .mapToDouble(i ->
                        areas.areaOf(measurements.meters().get(i).bus()) == area ? Double.NaN : frame.readings()[i])
                .toArray();
    }

    /** The same buses are empty, and the others agree. */
    void assertVoltages(GridEstimate central, ControlArea area, GridEstimate found, double tolerance) {
        for (int bus = 0; bus < area.ownBuses(); bus++) {
            String id = area.network().buses().get(bus).id();
            Complex expected = central.voltage(measurements.network().busIndex(id));
            assertEquals(expected.re(), found.voltage(bus).re(), tolerance, id);
            assertEquals(expected.im(), found.voltage(bus).im(), tolerance, id);
        }
    }

    /** Every area has every frame once, together with the others, and as the central solver has it. */
    void assertCentral(List<Outcome> outcomes, StateEstimator.Builder central, boolean leastSquares) {
        StateEstimator estimator = central.prepare();
        for (int k = 0; k < frames.size(); k++) {
            GridEstimate expected = estimator.estimate(frames.get(k).readings());
            for (Outcome outcome : outcomes) {
                assertEquals(frames.stream().map(Frame::label).toList(), outcome.labels);
                GridEstimate found = outcome.estimates.get(k);
                assertEquals(Status.OK, found.status(), outcome.warnings + " " + found.notes());
                assertFalse(found.notes().contains("alone"), outcome.warnings.toString());
                assertEquals(1, found.objective() / expected.objective(), 1e-4);
                assertEquals(expected.degreesOfFreedom(), found.degreesOfFreedom());
                assertVoltages(expected, outcome.area, found, leastSquares ? 1e-5 : 1e-2);
            }
        }
    }

    void edit(int area, String file, UnaryOperator<String> change) throws IOException {
        Path path = folders.get(area).resolve(file);
        String before = Files.readString(path);
        assertNotEquals(before, change.apply(before));
        Files.writeString(path, change.apply(before));
    }
}
