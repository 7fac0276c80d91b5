package dev.tieline.bench;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.GridFiles;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ForkJoinPool;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How many exchanges the tuned solver needs, and its wall time beside the classic one's. */
final class AreaBenchmarks {
    private AreaBenchmarks() {}

    static void run(List<String> arguments) {
        Table.header(
                "Grid (areas)",
                "WLS to 1e-6 pu",
                "WLS says ok",
                "Huber 1% bad to 1e-4",
                "Huber 10% bad to 1e-4",
                "says ok",
                "with penalty updates");
        for (Grid grid : Grid.chosen(
                arguments,
                "ieee118",
                "case_ACTIVSg2000",
                "paper4200",
                "case9241pegase",
                "case_ACTIVSg10k",
                "case13659pegase")) {
            exchanges(grid.name(), Stream.of(0.0, 0.01, 0.1).map(grid::phasors).toList(), Grid.areas(grid.read()));
        }
        againstClassic(Grid.one(arguments).phasors(0));
        onTwoThreads();
    }

    private static void exchanges(String grid, List<Case> cases, Areas areas) {
        List<GridEstimate> central = IntStream.range(0, 3)
                .mapToObj(k -> cases.get(k)
                        .estimator((k == 0 ? Case.WLS : Case.HUBER).withTolerance(1e-9))
                        .estimate(cases.get(k).readings()))
                .toList();
        StateEstimator worst = cases.get(2).estimator(Case.HUBER, areas);
        Table.row(
                "%s (%d) | %s | %s | %s | %s | %s | %s",
                grid,
                areas.names().size(),
                fewest(cases.get(0), Case.WLS, areas, e -> Case.distance(e, central.get(0)) <= 1e-6),
                fewest(cases.get(0), Case.WLS, areas, e -> e.status() == Status.OK),
                fewest(
                        cases.get(1),
                        Case.HUBER,
                        areas,
                        e -> e.objective() <= 1.0001 * central.get(1).objective()),
                fewest(
                        cases.get(2),
                        Case.HUBER,
                        areas,
                        e -> e.objective() <= 1.0001 * central.get(2).objective()),
                worst.estimate(cases.get(2).readings()).iterations(),
                worst.statistics().getOrDefault("tuning_sweeps", 0L));
    }

    /** The exchanges after which a run that is cut off there passes a test; by bisection. */
    private static String fewest(Case c, Settings settings, Areas areas, Predicate<GridEstimate> passes) {
        String found = "never";
        for (int low = 0, high = 2048, limit = high - 1; low + 1 < high; limit = (low + high) / 2) {
            GridEstimate estimate = c.estimator(
                            settings.withMaxIterations(limit).withThreads(2), areas)
                    .estimate(c.readings());
            if (passes.test(estimate)) {
                high = Math.min(limit, estimate.iterations());
                found = Integer.toString(high);
            } else {
                low = limit;
            }
        }
        return found;
    }

    private static void againstClassic(Case c) {
        Areas areas = Grid.areas(c.network());
        GridEstimate central = c.estimator(Case.WLS).estimate(c.readings());
        Table.header(
                c.name() + " to 1e-4 pu, with set-up", "Exchanges", "Time", "Worst bus", "Times the tuned solver's");
        Supplier<GridEstimate> tuned =
                () -> c.estimator(Case.WLS.withTolerance(1e-4), areas).estimate(c.readings());
        double ours = Timing.best(3, () -> Objects.requireNonNull(tuned.get()));
        Table.row(
                "tuned | %d | %s | %.0e pu | 1",
                tuned.get().iterations(), Table.time(ours), Case.distance(tuned.get(), central));
        for (double penalty : new double[] {1e4, 1e5, 1e6, 1e7}) {
            IntFunction<GridEstimate> classic = limit -> c.estimator(
                            Case.WLS
                                    .withSolver(Solver.ADMM_CLASSIC)
                                    .withPenalty(penalty)
                                    .withMaxIterations(limit),
                            areas)
                    .estimate(c.readings());
            int high = 10_000;
            boolean arrives = Case.distance(classic.apply(high), central) <= 1e-4;
            for (int low = 0; arrives && high - low > high / 20; ) {
                int middle = (low + high) / 2;
                boolean there = Case.distance(classic.apply(middle), central) <= 1e-4;
                low = there ? low : middle;
                high = there ? middle : high;
            }
            int exchanges = high;
            double seconds = Timing.once(() -> Objects.requireNonNull(classic.apply(exchanges)));
            Table.row(
                    "classic, c = %.0e | %,d | %s | %.0e pu | %s%.1f",
                    penalty,
                    exchanges,
                    Table.time(seconds),
                    Case.distance(classic.apply(exchanges), central),
                    arrives ? "" : "not there at ",
                    seconds / ours);
        }
    }

    private static void onTwoThreads() {
        Case c = Case.simulated("paper4200", GridFiles.builtIn("paper4200"), true, 0.01);
        Areas areas = Areas.fromCase(c.network());
        Table.header("paper4200, tuned, a frame", "One thread", "Two threads", "Ratio");
        ForkJoinPool pool = new ForkJoinPool(2);
        for (Settings settings : List.of(Case.WLS, Case.HUBER)) {
            List<double[]> frames = List.of(c.frames(settings.method() == Method.WLS ? 128 : 4));
            double[] seconds = Stream.of(settings, settings.withPool(pool))
                    .map(s -> c.estimator(s, areas))
                    .mapToDouble(estimator ->
                            Timing.best(4, () -> estimator.estimate(frames.iterator(), e -> {})) / frames.size())
                    .toArray();
            Table.row(
                    "%s, %d frames | %s | %s | %.2fx",
                    settings.method(),
                    frames.size(),
                    Table.time(seconds[0]),
                    Table.time(seconds[1]),
                    seconds[0] / seconds[1]);
        }
        pool.shutdown();
    }
}
