package dev.tieline.bench;

import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;

/** The time from a launcher's start to its end, with default settings, beside a release's. */
final class WholeCommand {
    private static final int FRAMES = 100;

    private WholeCommand() {}

    static void example(Path release) throws IOException {
        Path data = Case.root().resolve("examples/data");
        row(
                release,
                "example",
                "The whole command",
                9,
                data.resolve("grid.m"),
                "--measurements",
                data.resolve("measurements.csv"));
    }

    static void field(Path release, Grid grid) throws IOException {
        double[][] frames = FieldJob.of(grid.read(), FieldJob.Kind.SCADA, FRAMES, 1)
                .orElseThrow()
                .frames();
        try (JobFiles files = new JobFiles(grid, "field-scada")) {
            for (int count : new int[] {1, FRAMES}) {
                row(
                        release,
                        grid.name(),
                        "The whole command, field scada, frames: " + count,
                        count == 1 ? 5 : 1,
                        grid.source(),
                        "--measurements",
                        files.meters,
                        "--frames",
                        files.npy(Arrays.copyOf(frames, count)),
                        "--zero-injection=auto",
                        "--format=npy");
            }
        }
    }

    /** The best of some turns each. */
    private static void row(Path release, String grid, String work, int turns, Object... arguments) throws IOException {
        Path out = Processes.scratch().resolve("whole");
        double[] seconds = Doubles.filled(2, Double.POSITIVE_INFINITY);
        double[] objectives = new double[2];
        for (int turn = 0; turn < 2 * turns; turn++) {
            Path launcher = (turn % 2 == 0 ? Case.root() : release).resolve("tieline");
            Path own = out.resolve(String.valueOf(turn % 2));
            Runnable command =
                    Processes.command(Stream.concat(Stream.of(launcher, "estimate", "--out", own), Stream.of(arguments))
                            .toArray());
            seconds[turn % 2] = Math.min(seconds[turn % 2], Timing.once(command));
            objectives[turn % 2] = Files.readAllLines(own.resolve("frames.csv")).stream()
                    .skip(1)
                    .mapToDouble(line -> Double.parseDouble(line.split(",", -1)[3]))
                    .sum();
        }
        Timing.agreeInObjective("the release", objectives[0], objectives[1]);
        PeerBenchmark.row(grid, work, seconds[0], "the release", seconds[1]);
    }
}
