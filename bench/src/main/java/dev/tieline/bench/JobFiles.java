package dev.tieline.bench;

import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.frames.NpyWriter;
import dev.tieline.io.internal.text.CsvOut;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A job as a user has it: a measurement file, and files of frames. Closing deletes the frames. */
final class JobFiles implements AutoCloseable {
    final Grid grid;
    final Case simulated;
    final Path meters;
    private final MovingLoad load;
    private final List<Path> written = new ArrayList<>();

    JobFiles(Grid grid) throws IOException {
        this(grid, "pmu");
    }

    /** Takes a word of {@code simulate --meters}. */
    JobFiles(Grid grid, String kind) throws IOException {
        this.grid = grid;
        Path folder = Processes.scratch().resolve("sim");
        Processes.run(
                Map.of(), Case.root().resolve("tieline"), "simulate", grid.source(), "--meters", kind, "--out", folder);
        meters = folder.resolve("measurements.csv");
        Network network = grid.read();
        Measurements measurements = Measurements.read(meters, network);
        simulated = new Case(grid.name(), network, measurements.meters(), measurements.values());
        load = new MovingLoad(network);
    }

    /** Lab frames that follow a moving load, with a share of bad meters, others in each frame. */
    double[][] frames(int count, double bad) {
        return load.frames(simulated.meters(), count, MovingLoad.Bad.OTHERS, bad);
    }

    private Path fresh(String ending) throws IOException {
        Path file = Processes.scratch().resolve("frames" + written.size() + ending);
        Files.deleteIfExists(file);
        written.add(file);
        return file;
    }

    Path npy(double[][] frames) throws IOException {
        Path file = fresh(".npy");
        try (NpyWriter out = new NpyWriter(file, frames[0].length, false)) {
            Arrays.stream(frames).forEach(out::write);
        }
        return file;
    }

    /** Rounds the frames to six decimals, and writes them as rows. */
    Path csv(double[][] frames) throws IOException {
        Path file = fresh(".csv");
        try (CsvOut out = new CsvOut(
                file,
                Stream.concat(Stream.of("time"), simulated.meters().stream().map(Meter::id))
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
        return file;
    }

    /** What a run took, and the objective of its last frame. */
    record Timed(double seconds, double objective) {}

    /** The seconds for each further frame that a checkout's command takes: between a file of the first few frames and one of all. The option is one word, such as {@code --method=wls}. */
    Timed furtherFrame(Path checkout, double[][] frames, String format, int threads, String option) throws IOException {
        int few = frames.length / 8;
        Path out = Processes.scratch().resolve("out");
        List<Runnable> runs = new ArrayList<>();
        for (double[][] some : List.of(Arrays.copyOf(frames, few), frames)) {
            Path file = format.equals("csv") ? csv(some) : npy(some);
            runs.add(Processes.command(
                    checkout.resolve("tieline"),
                    "estimate",
                    grid.source(),
                    "--measurements",
                    meters,
                    "--frames",
                    file,
                    "--format",
                    format,
                    "--threads",
                    threads,
                    option,
                    "--out",
                    out));
        }
        double[] seconds = {Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY};
        for (int turn = 0; turn < 6; turn++) {
            deleteStates(out);
            seconds[turn % 2] = Math.min(seconds[turn % 2], Timing.once(runs.get(turn % 2)));
        }
        double objective = Double.parseDouble(
                Files.readAllLines(out.resolve("frames.csv")).get(frames.length).split(",", -1)[3]);
        deleteStates(out);
        close();
        return new Timed((seconds[1] - seconds[0]) / (frames.length - few), objective);
    }

    private static void deleteStates(Path out) throws IOException {
        Files.deleteIfExists(out.resolve("state.csv"));
        Files.deleteIfExists(out.resolve("state.npy"));
    }

    @Override
    public void close() throws IOException {
        for (Path file : written) {
            Files.deleteIfExists(file);
        }
    }
}
