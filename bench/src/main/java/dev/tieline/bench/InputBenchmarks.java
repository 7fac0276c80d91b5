package dev.tieline.bench;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.Frames;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** What real inputs cost: missing readings, text, and starting a process. */
final class InputBenchmarks {

    private InputBenchmarks() {}

    static void run(List<String> arguments) throws IOException {
        Grid grid = Grid.one(arguments);
        Path folder = Processes.scratch().resolve("sim");
        Processes.run(Map.of(), Case.root().resolve("tieline"), "simulate", grid.source(), "--out", folder);
        Path meters = folder.resolve("measurements.csv");
        Network network = grid.read();
        Measurements measurements = Measurements.read(meters, network);
        Case phasors = new Case(grid.name(), network, measurements.meters(), measurements.values());
        Table.header(grid.name(), "Tieline", "Beside");
        dropouts(phasors, Case.WLS, 512);
        dropouts(phasors, Case.HUBER, 128);
        wideCsv(phasors, measurements);
        wholeProcess(grid, meters);
    }

    private static void dropouts(Case phasors, Settings settings, int count) {
        double[][] full = phasors.frames(count);
        double[][] holed = phasors.frames(count);
        Random random = new Random(1);
        for (double[] frame : holed) {
            random.ints(0, frame.length / 2)
                    .distinct()
                    .limit(5)
                    .forEach(k -> Arrays.fill(frame, 2 * k, 2 * k + 2, Double.NaN));
        }
        StateEstimator estimator = phasors.estimator(settings);
        double[] seconds = Timing.bestOfEach(
                2,
                () -> Case.drain(estimator, full),
                () -> estimator.estimate(Arrays.asList(holed).iterator(), estimate -> {}));
        List<GridEstimate> found = Case.estimates(estimator, Arrays.copyOf(holed, 32));
        for (int k = 0; k < found.size(); k++) {
            double[] frame = holed[k];
            int[] kept = Ints.where(frame.length, i -> !Double.isNaN(frame[i]));
            GridEstimate removed = StateEstimator.builder(
                            phasors.network(),
                            Arrays.stream(kept).mapToObj(phasors.meters()::get).toList())
                    .settings(settings)
                    .prepare()
                    .estimate(Doubles.select(frame, kept));
            boolean wls = settings.method() == Method.WLS;
            Timing.agree("removing the rows", answer(found.get(k), wls), answer(removed, wls), wls ? 1e-7 : 1e-4);
        }
        Table.row(
                "%s, 5 phasors missing from each frame | %s a frame | %.2f times a full frame",
                settings.method(), Table.time(seconds[1] / count), seconds[1] / seconds[0]);
    }

    /** The voltages, with a mark for those unknown; for Huber, whose states need not be unique, the objective. */
    private static double[][] answer(GridEstimate estimate, boolean wls) {
        return new double[][] {
            wls
                    ? Arrays.stream(estimate.voltages())
                            .map(v -> Double.isNaN(v) ? 99 : v)
                            .toArray()
                    : new double[] {Math.log(estimate.objective())}
        };
    }

    private static void wideCsv(Case phasors, Measurements measurements) throws IOException {
        Path file = Processes.scratch().resolve("wide.csv");
        double[][] frames = phasors.frames(256);
        Files.deleteIfExists(file);
        try (CsvOut out = new CsvOut(
                file,
                Stream.concat(Stream.of("time"), phasors.meters().stream().map(Meter::id))
                        .toArray(String[]::new))) {
            for (int k = 0; k < frames.length; k++) {
                double[] frame = frames[k];
                Arrays.setAll(frame, i -> Math.rint(frame[i] * 1e6) / 1e6);
                out.row(Stream.concat(
                                Stream.of(Instant.ofEpochMilli(33L * k).toString()),
                                Arrays.stream(frame).mapToObj(CsvOut::number))
                        .toArray(String[]::new));
            }
        }

        double[][] read = new double[frames.length][];
        double[] seconds = Timing.bestOfEach(
                3,
                () -> {
                    try (Frames in = Frames.open(file, measurements)) {
                        Arrays.setAll(read, k -> in.next().readings());
                    }
                },
                Processes.command("wc", "-w", file));
        Timing.agree("the file", read, frames, 0);
        double megabytes = Files.size(file) / 1e6;
        Files.delete(file);
        Table.row(
                "Reading wide CSV, six decimals | %.0f MB/s | `wc -w`: %.0f MB/s",
                megabytes / seconds[0], megabytes / seconds[1]);
    }

    private static void wholeProcess(Grid grid, Path meters) throws IOException {
        double[] seconds = Timing.bestOfEach(
                1,
                Processes.command(
                        Case.root().resolve("tieline"),
                        "estimate",
                        grid.source(),
                        "--measurements",
                        meters,
                        "--out",
                        Processes.scratch().resolve("out")),
                Processes.command(Path.of(System.getProperty("java.home"), "bin", "java"), "-version"));
        Table.row(
                "`tieline estimate`, the whole process | %s | `java -version`: %s",
                Table.time(seconds[0]), Table.time(seconds[1]));
    }
}
