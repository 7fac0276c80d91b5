package dev.tieline.bench;

import dev.tieline.estimator.Status;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.Tracker;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.Simulation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The default method on field data with zero injections, on one thread. The unit is a lab SCADA frame of release 0.2.0 on the same grid. */
final class FieldBenchmark {
    private static final String UNIT_RELEASE = "84140c4";
    private static final int FRAMES = 195;

    /** So many of the first frames that are ok go through {@link OptimalityCheck}. */
    private static final int CHECKED = 3;

    private FieldBenchmark() {}

    static void run(List<String> arguments) throws IOException {
        // The property is a pattern that chooses jobs.
        List<FieldJob.Kind> kinds = Arrays.stream(FieldJob.Kind.values())
                .filter(kind -> kind.word().matches(System.getProperty("jobs", ".*")))
                .toList();
        Path release = ReleaseRuns.checkout(UNIT_RELEASE);
        Table.header(
                "Grid",
                "Job",
                "A frame",
                "Through the command",
                "In units",
                "Steps",
                "In lanes",
                "Error, median and 99%",
                "Tracker, median",
                "Its slowest");
        for (Grid grid : Grid.chosen(arguments, "case9241pegase", "case_ACTIVSg10k")) {
            double unit = unit(grid, release);
            Table.row("%s | lab SCADA, release 0.2.0 | %s | | 1 | | | | |", grid.name(), Table.time(unit));
            Network network = grid.read();
            for (FieldJob.Kind kind : kinds) {
                measure(
                        grid,
                        network,
                        FieldJob.of(network, kind, FRAMES, 1)
                                .orElseThrow(() -> new IllegalStateException(grid.name() + " has no power flow")),
                        unit);
            }
        }
    }

    /** The job of {@link ScadaBenchmark}'s Huber row. */
    private static double unit(Grid grid, Path release) throws IOException {
        try (JobFiles lab = new JobFiles(grid, "scada")) {
            Map<String, Double> found = ReleaseRuns.drive(
                    release, "", "batch", 1, grid.source(), lab.meters, lab.npy(lab.frames(FRAMES / 3, 0.01)));
            return found.getOrDefault("seconds", Double.NaN);
        }
    }

    private static void measure(Grid grid, Network network, FieldJob job, double unit) throws IOException {
        StateEstimator.Builder builder = StateEstimator.builder(network, job.meters())
                .settings(Case.HUBER)
                .zeroInjection(network.passiveBuses());
        StateEstimator estimator = builder.prepare();
        List<GridEstimate> found = Case.estimates(estimator, job.frames());
        long inLanes = estimator.statistics().getOrDefault("frames_lanes", 0L);
        check(network, job, found);
        double[] errors = IntStream.range(0, FRAMES)
                .boxed()
                .flatMapToDouble(
                        k -> Arrays.stream(Simulation.distances(found.get(k).voltages(), job.voltages()[k])))
                .filter(Double::isFinite)
                .sorted()
                .toArray();
        double seconds = Timing.best(
                        10, () -> estimator.estimate(Arrays.asList(job.frames()).iterator(), estimate -> {}))
                / FRAMES;
        double[] tracked = track(builder.tracker(), network, job);
        Table.row(
                "%s | %s | %s | %s | %.2f | %.1f | %d of %d | %.1e, %.1e pu | %s | %.1fx",
                grid.name(),
                job.kind().word(),
                Table.time(seconds),
                Table.time(throughTheCommand(grid, job, found.get(FRAMES - 1))),
                seconds / unit,
                found.stream().mapToInt(GridEstimate::iterations).average().orElseThrow(),
                inLanes,
                FRAMES,
                errors[errors.length / 2],
                errors[(int) (0.99 * errors.length)],
                Table.time(tracked[FRAMES / 2]),
                tracked[FRAMES - 1] / tracked[FRAMES / 2]);
    }

    /** Each further frame, from .npy to .npy. */
    private static double throughTheCommand(Grid grid, FieldJob job, GridEstimate last) throws IOException {
        try (JobFiles files = new JobFiles(grid, "field-" + job.kind().word())) {
            JobFiles.Timed found = files.furtherFrame(Case.root(), job.frames(), "npy", 1, "--zero-injection=auto");
            Timing.agreeInObjective("the command", last.objective(), found.objective());
            return found.seconds();
        }
    }

    static void check(Network network, FieldJob job, List<GridEstimate> found) {
        OptimalityCheck check = new OptimalityCheck(network, job.meters(), network.passiveBuses(), Case.HUBER);
        for (int k = 0, checked = 0; k < found.size(); k++) {
            Status status = found.get(k).status();
            String fault = status == Status.NOT_CONVERGED
                    ? "not converged"
                    : status == Status.OK && checked++ < CHECKED ? check.fault(job.frames()[k], found.get(k)) : "";
            if (!fault.isEmpty()) {
                throw new IllegalStateException(job.kind().word() + ", frame " + k + ": " + fault);
            }
        }
    }

    /** Each frame's seconds, ascending, after a round to warm up. */
    private static double[] track(Tracker tracker, Network network, FieldJob job) {
        double[] voltages = new double[2 * network.buses().size()];
        boolean[] bad = new boolean[job.meters().size()];
        double[] seconds = new double[FRAMES];
        for (int round = 0; round < 2; round++) {
            Arrays.setAll(seconds, k -> Timing.once(() -> tracker.update(job.frames()[k], voltages, bad)));
        }
        Arrays.sort(seconds);
        return seconds;
    }
}
