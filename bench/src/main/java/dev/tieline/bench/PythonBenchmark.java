package dev.tieline.bench;

import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.simulation.FieldJob;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The installed Python package, through {@code package_driver.py}, on one thread: beside the library, and beside pandapower. */
final class PythonBenchmark {
    private static final int FRAMES = 195;

    private PythonBenchmark() {}

    static void run(List<String> arguments) throws IOException {
        Path driver = Processes.driver("package_driver.py");
        Table.header("Work", "A frame through Python", "Peer", "Its time", "Ratio", "Memory beyond frames and results");
        for (Grid grid : Grid.chosen(arguments, "case9241pegase")) {
            batch(grid, driver);
        }
        Map<String, Double> series = Processes.run(Map.of(), "python3", driver);
        double peer = series.getOrDefault("pandapower", Double.NaN);
        for (String method : List.of("wls", "huber")) {
            double ours = series.getOrDefault(method, Double.NaN);
            Table.row(
                    "case1354pegase, a series, %s | %s | pandapower's wls | %s | %.0fx |",
                    method, Table.time(ours), Table.time(peer), peer / ours);
        }
    }

    private static void batch(Grid grid, Path driver) throws IOException {
        Network network = grid.read();
        FieldJob job = FieldJob.of(network, FieldJob.Kind.SCADA, FRAMES, 1).orElseThrow();
        StateEstimator estimator = StateEstimator.builder(network, job.meters())
                .settings(Case.HUBER)
                .zeroInjection(network.passiveBuses())
                .prepare();
        double objective =
                Case.estimates(estimator, job.frames()).get(FRAMES - 1).objective();
        try (JobFiles files = new JobFiles(grid, "field-scada")) {
            Path frames = files.npy(job.frames());
            double library = Double.POSITIVE_INFINITY;
            double seconds = Double.POSITIVE_INFINITY;
            double bytes = 0;
            // They take turns, so that a busy spell of the machine meets both.
            for (int turn = 0; turn < 3; turn++) {
                library = Math.min(
                        library,
                        Timing.best(
                                        0,
                                        () -> estimator.estimate(
                                                Arrays.asList(job.frames()).iterator(), estimate -> {}))
                                / FRAMES);
                Map<String, Double> found =
                        Processes.run(Map.of(), "python3", driver, grid.source(), files.meters, frames);
                Timing.agreeInObjective("Python", objective, found.getOrDefault("objective", Double.NaN));
                seconds = Math.min(seconds, found.getOrDefault("seconds", Double.NaN));
                bytes = Math.max(bytes, found.getOrDefault("bytes", Double.NaN));
            }
            Table.row(
                    "%s, field scada | %s | the library | %s | %.2fx | %.0f MB",
                    grid.name(), Table.time(seconds), Table.time(library), library / seconds, bytes / 1e6);
        }
    }
}
