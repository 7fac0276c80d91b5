package dev.tieline.bench;

import dev.tieline.distributed.AreaEstimator;
import dev.tieline.distributed.ControlArea;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.Frame;
import dev.tieline.io.Measurements;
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
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Areas that each have their folder, server and threads in this JVM, with 20 ms added to every message between them. */
final class DistributedBenchmark {
    private static final Duration DELAY = Duration.ofMillis(20);
    private static final int BATCH = 2048;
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
                "2,048 frames: rounds",
                "Bytes a frame",
                "Frames a second");
        List<String> files =
                arguments.stream().filter(word -> !word.equals("field")).toList();
        for (Grid grid : Grid.chosen(files, "ieee118")) {
            Network network = grid.read();
            Areas areas = files.isEmpty() ? Areas.cut(network, 3) : Grid.areas(network);
            FieldJob job = FieldJob.of(network, FieldJob.Kind.PMU, 2 * BATCH, 1).orElseThrow();
            row(
                    grid,
                    areas,
                    new Work(
                            "field pmu, zero injections",
                            network,
                            job.meters(),
                            k -> job.frames()[k],
                            true,
                            Case.HUBER));
            for (boolean phasors : arguments.contains("field") ? new boolean[0] : new boolean[] {true, false}) {
                Simulation simulation = Case.simulate(network, phasors, 0.01);
                for (Settings settings : List.of(Case.WLS, Case.HUBER)) {
                    row(
                            grid,
                            areas,
                            new Work(
                                    phasors ? "lab phasors" : "lab SCADA",
                                    network,
                                    simulation.meters(),
                                    k -> simulation.nextFrame(new SplittableRandom(k)),
                                    false,
                                    settings));
                }
            }
        }
    }

    private record Work(
            String name,
            Network network,
            List<Meter> meters,
            IntFunction<double[]> frames,
            boolean isField,
            Settings settings) {
        int[] held(Network part) {
            return isField ? part.passiveBuses() : new int[0];
        }
    }

    /** What a run costs beyond its first batch is free of the set-up. */
    private static void row(Grid grid, Areas areas, Work work) throws IOException {
        Trial one = trial(work, areas, BATCH);
        Trial more = trial(work, areas, BATCH + 1);
        Trial two = trial(work, areas, 2 * BATCH);
        Table.row(
                "%s (%d) | %s | %s | %.0f | %d | %s | %d | %,d | %.0f",
                grid.name(),
                areas.names().size(),
                work.name,
                work.settings.method() == Method.WLS ? "WLS" : "Huber",
                two.exchanges,
                more.rounds - one.rounds,
                Table.time(more.arrivals[BATCH] - more.arrivals[BATCH - 1]),
                two.rounds - one.rounds,
                (two.bytes - one.bytes) / BATCH,
                BATCH / (two.arrivals[2 * BATCH - 1] - two.arrivals[BATCH - 1]));
    }

    private static Trial trial(Work job, Areas areas, int count) throws IOException {
        Path work = Files.createTempDirectory(Processes.scratch(), "areas");
        Network network = job.network;
        List<Frame> frames = IntStream.range(0, count)
                .mapToObj(k -> new Frame(Integer.toString(k), job.frames.apply(k)))
                .toList();
        SimulationFiles.measurements(
                work.resolve("measurements.csv"),
                network,
                job.meters,
                List.of(),
                frames.get(0).readings());
        List<GridEstimate> central = Case.estimates(
                StateEstimator.builder(network, job.meters)
                        .zeroInjection(job.held(network))
                        .settings(job.settings.withTolerance(1e-8))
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
                running.add(CompletableFuture.supplyAsync(() -> attend(area, job, central), threads));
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

    private static Trial attend(ControlArea area, Work job, List<GridEstimate> central) {
        Settings settings = job.settings;
        Network whole = job.network;
        double[] arrivals = new double[central.size()];
        List<GridEstimate> found = new ArrayList<>();
        Map<String, Long> traffic = AreaEstimator.of(area)
                .withSettings(settings)
                .withZeroInjection(job.held(area.network()))
                .estimate(area.frames(), (frame, estimate) -> {
                    arrivals[found.size()] = System.nanoTime() / 1e9;
                    found.add(estimate);
                });
        // A few field frames of any solver stray: polar residuals are not the ones that are minimised,
        // and a magnitude without its angle has two minima, of which the areas may find the lower.
        int strays = job.isField ? central.size() / 100 : 0;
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
            double off = own.objective() / expected.objective() - 1;
            if (!((Math.abs(off) <= 1e-4 || (off <= 1e-2 && strays-- > 0))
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
