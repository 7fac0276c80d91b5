package dev.tieline.bench;

import dev.tieline.distributed.AreaEstimator;
import dev.tieline.distributed.ControlArea;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.Frame;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.SimulationFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Areas that each have their folder, server and threads in this JVM, with 20 ms added to every message between them. */
final class DistributedBenchmark {
    private static final Duration DELAY = Duration.ofMillis(20);
    private static final int BATCH = 128;
    private static final int FIRST_PORT = 17_401;

    private DistributedBenchmark() {}

    /**
     * What the areas of one run did.
     *
     * @param bytes sent by all areas together
     * @param arrivals when the first area had each frame's estimate, in seconds
     */
    private record Trial(long rounds, long bytes, double[] arrivals, double exchanges) {}

    static void run(List<String> arguments) throws IOException {
        Table.header(
                "Grid (areas)",
                "Meters",
                "Method",
                "Exchanges",
                "One frame: rounds",
                "Its latency",
                "A batch of 128: rounds",
                "Bytes a frame",
                "Frames a second");
        for (Grid grid : Grid.chosen(arguments, "ieee118")) {
            Network network = grid.read();
            rows(grid.name(), network, arguments.isEmpty() ? Areas.cut(network, 3) : Grid.areas(network));
        }
    }

    private static void rows(String name, Network network, Areas areas) throws IOException {
        for (boolean phasors : new boolean[] {true, false}) {
            Simulation simulation = Case.simulate(network, phasors, 0.01);
            for (Settings settings : List.of(Case.WLS, Case.HUBER)) {
                // What a run costs beyond its first batch is free of the set-up.
                Trial one = trial(network, simulation, areas, settings, BATCH);
                Trial more = trial(network, simulation, areas, settings, BATCH + 1);
                Trial three = trial(network, simulation, areas, settings, 3 * BATCH);
                Table.row(
                        "%s (%d) | %s | %s | %.0f | %d | %s | %d | %,d | %.0f",
                        name,
                        areas.names().size(),
                        phasors ? "phasors" : "SCADA",
                        settings.method() == Method.WLS ? "WLS" : "Huber",
                        three.exchanges,
                        more.rounds - one.rounds,
                        Table.time(more.arrivals[BATCH] - more.arrivals[BATCH - 1]),
                        (three.rounds - one.rounds) / 2,
                        (three.bytes - one.bytes) / (2 * BATCH),
                        2 * BATCH / (three.arrivals[3 * BATCH - 1] - three.arrivals[BATCH - 1]));
            }
        }
    }

    private static Trial trial(Network network, Simulation simulation, Areas areas, Settings settings, int count)
            throws IOException {
        Path work = Files.createTempDirectory(Processes.scratch(), "areas");
        try (OutputFolder folder = new OutputFolder(work, List.of(), warning -> {})) {
            SimulationFiles.write(folder, network, Course.steady(network, simulation), 1, done -> {});
            folder.commit(List.of());
        }
        List<Frame> frames = IntStream.range(0, count)
                .mapToObj(k -> new Frame(Integer.toString(k), simulation.nextFrame(new SplittableRandom(k))))
                .toList();
        List<GridEstimate> central = Case.estimates(
                StateEstimator.builder(network, simulation.meters())
                        .settings(settings.withTolerance(1e-8))
                        .prepare(),
                frames.stream().map(Frame::readings).toArray(double[][]::new));
        List<Path> folders = ControlArea.split(
                Measurements.read(work.resolve("measurements.csv"), network),
                frames.iterator(),
                areas,
                work.resolve("areas"),
                FIRST_PORT);
        List<DelayLine> lines = new ArrayList<>();
        ExecutorService threads = Executors.newCachedThreadPool();
        try {
            for (int k = 0; k < folders.size(); k++) {
                lines.add(new DelayLine(FIRST_PORT + k, DELAY));
            }
            List<CompletableFuture<Trial>> running = new ArrayList<>();
            for (int k = 0; k < folders.size(); k++) {
                ControlArea area = ControlArea.read(rerouted(folders.get(k), k, lines), System.err::println);
                running.add(CompletableFuture.supplyAsync(() -> attend(area, settings, network, central), threads));
            }
            Trial first = running.get(0).join();
            return new Trial(
                    first.rounds,
                    running.stream().mapToLong(area -> area.join().bytes).sum(),
                    first.arrivals,
                    first.exchanges);
        } finally {
            threads.shutdownNow();
            for (DelayLine line : lines) {
                line.close();
            }
            try (Stream<Path> files = Files.walk(work)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(file);
                }
            }
        }
    }

    /** Makes an area reach the others through their delay lines. */
    private static Path rerouted(Path folder, int own, List<DelayLine> lines) throws IOException {
        Path file = folder.resolve("area.json");
        Files.writeString(
                file,
                Pattern.compile("(?<=127\\.0\\.0\\.1:)\\d+")
                        .matcher(Files.readString(file))
                        .replaceAll(port -> {
                            int area = Integer.parseInt(port.group()) - FIRST_PORT;
                            return area == own
                                    ? port.group()
                                    : Integer.toString(lines.get(area).port());
                        }));
        return folder;
    }

    private static Trial attend(ControlArea area, Settings settings, Network whole, List<GridEstimate> central) {
        double[] arrivals = new double[central.size()];
        List<GridEstimate> found = new ArrayList<>();
        Map<String, Long> traffic = AreaEstimator.of(area)
                .withSettings(settings)
                .estimate(area.frames(), (frame, estimate) -> {
                    arrivals[found.size()] = System.nanoTime() / 1e9;
                    found.add(estimate);
                });
        for (int k = 0; k < central.size(); k++) {
            GridEstimate expected = central.get(k);
            GridEstimate own = found.get(k);
            double apart = IntStream.range(0, area.ownBuses())
                    .mapToDouble(bus -> own.voltage(bus)
                            .minus(expected.voltage(whole.busIndex(
                                    area.network().buses().get(bus).id())))
                            .abs())
                    .max()
                    .orElseThrow();
            if (!(Math.abs(own.objective() / expected.objective() - 1) <= 1e-4
                    && (settings.method() != Method.WLS || apart <= 1e-5))) {
                throw new IllegalStateException(
                        "frame " + k + " of area " + area.name() + " is not the central answer");
            }
        }
        return new Trial(
                traffic.getOrDefault("message_rounds", 0L),
                traffic.getOrDefault("message_bytes", 0L),
                arrivals,
                found.stream().mapToInt(GridEstimate::iterations).average().orElseThrow());
    }
}
