package dev.tieline.bench;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.Frames;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** What real inputs cost: missing readings, text, and starting a process. */
final class InputBenchmarks {

    private InputBenchmarks() {}

    static void run(List<String> arguments) throws IOException {
        for (Grid grid : Grid.chosen(arguments, "case9241pegase", "case13659pegase")) {
            try (JobFiles job = new JobFiles(grid)) {
                Table.header(grid.name(), "Tieline", "Beside");
                commandLine(job, Case.HUBER, job.frames(1024, 0.01));
                commandLine(job, Case.WLS, job.frames(4096, 0));
                dropouts(job.simulated);
                wideCsv(job);
                wholeProcess(grid, job.meters);
            }
        }
        RawScaling.run();
    }

    private static void commandLine(JobFiles job, Settings settings, double[][] frames) throws IOException {
        StateEstimator estimator = job.simulated.estimator(settings);
        double[][] some = Arrays.copyOf(frames, frames.length / 8);
        double library = Timing.best(4, () -> Case.drain(estimator, some)) / some.length;
        double bytes = readAndWrite(
                job.npy(frames),
                frames.length,
                16 * job.simulated.network().buses().size());
        JobFiles.Timed found =
                job.furtherFrame(Case.root(), frames, "npy", 1, "--method=" + ResultRows.word(settings.method()));
        Timing.agreeInObjective(
                "the command", estimator.estimate(frames[frames.length - 1]).objective(), found.objective());
        Table.row(
                "`.npy` to `.npy`, %s, one thread, each further frame | %s | the library: %s; reading and writing the bytes: %s",
                ResultRows.word(settings.method()),
                Table.time(found.seconds()),
                Table.time(library),
                Table.time(bytes));
    }

    /** The seconds to read a frame's bytes from a file and to write a state's to another. */
    private static double readAndWrite(Path file, int frames, int stateBytes) throws IOException {
        Path copy = Processes.scratch().resolve("bytes");
        ByteBuffer frame = ByteBuffer.allocateDirect((int) (Files.size(file) / frames));
        ByteBuffer state = ByteBuffer.allocateDirect(stateBytes);
        double best = Double.POSITIVE_INFINITY;
        for (int round = 0; round < 3; round++) {
            long start = System.nanoTime();
            try (FileChannel in = FileChannel.open(file);
                    FileChannel out = FileChannel.open(copy, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
                while (in.read(frame.clear()) == frame.capacity()) {
                    out.write(state.clear());
                }
            }
            best = Math.min(best, (System.nanoTime() - start) / 1e9 / frames);
            Files.delete(copy);
        }
        return best;
    }

    private static void dropouts(Case phasors) {
        int count = 512;
        double[][] full = phasors.frames(count);
        double[][] holed = phasors.frames(count);
        Random random = new Random(1);
        for (double[] frame : holed) {
            random.ints(0, frame.length / 2)
                    .distinct()
                    .limit(5)
                    .forEach(k -> Arrays.fill(frame, 2 * k, 2 * k + 2, Double.NaN));
        }
        StateEstimator estimator = phasors.estimator(Case.WLS);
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
                    .settings(Case.WLS)
                    .prepare()
                    .estimate(Doubles.select(frame, kept));
            Timing.agree("removing the rows", answer(found.get(k)), answer(removed), 1e-7);
        }
        Table.row(
                "WLS, 5 phasors missing from each frame | %s a frame | %.2f times a full frame",
                Table.time(seconds[1] / count), seconds[1] / seconds[0]);
    }

    /** The voltages, with a mark for those unknown. */
    private static double[][] answer(GridEstimate estimate) {
        return new double[][] {
            Arrays.stream(estimate.voltages())
                    .map(v -> Double.isNaN(v) ? 99 : v)
                    .toArray()
        };
    }

    private static void wideCsv(JobFiles job) throws IOException {
        Measurements measurements = Measurements.read(job.meters, job.simulated.network());
        double[][] frames = job.frames(256, 0);
        Path file = job.csv(frames);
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
