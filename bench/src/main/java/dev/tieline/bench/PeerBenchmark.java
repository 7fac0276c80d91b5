package dev.tieline.bench;

import dev.tieline.estimator.Status;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

/** The table of our speed beside the peers'. Each ratio comes from one run on the same numbers, with answers checked. */
final class PeerBenchmark {

    private static final List<String> PARTS = List.of("phasors", "scada", "field", "mesh");

    /** This word leaves out all but the main rows, for runs that are to be repeated. */
    private static final String BRIEF = "brief";

    private PeerBenchmark() {}

    static void run(List<String> chosen) throws IOException {
        Predicate<String> wanted = part -> Collections.disjoint(chosen, PARTS) || chosen.contains(part);
        Table.header("Grid", "Work", "Tieline", "Peer", "Its time", "Ratio");
        boolean brief = chosen.contains(BRIEF);
        List<String> files = chosen.stream()
                .filter(word -> !PARTS.contains(word) && !word.equals(BRIEF))
                .toList();
        for (Grid grid : Grid.chosen(files, "case9241pegase", "case13659pegase")) {
            if (wanted.test("phasors")) {
                new PhasorBenchmark(grid).run(brief);
            }
            if (wanted.test("scada")) {
                ScadaBenchmark.run(grid, brief);
            }
        }
        for (Grid grid :
                wanted.test("field") ? Grid.chosen(files, "case_ACTIVSg2000", "case_ACTIVSg10k") : List.<Grid>of()) {
            ScadaBenchmark.field(grid);
        }
        if (wanted.test("mesh")) {
            MeshBenchmark.run();
        }
    }

    /** What zero injections and gaps cost a batch by the default method. */
    static void complications(Case c, String kind, double[][] frames) {
        StateEstimator plain = c.estimator(Case.HUBER);
        StateEstimator held = StateEstimator.builder(c.network(), c.meters())
                .settings(Case.HUBER)
                .zeroInjection(c.network().passiveBuses())
                .prepare();
        double[][] holed = MovingLoad.withGaps(frames);
        Runnable gaps = () -> plain.estimate(Arrays.asList(holed).iterator(), estimate -> {
            if (estimate.status() == Status.NOT_CONVERGED) {
                throw new IllegalStateException("a frame with gaps did not converge");
            }
        });
        double[] seconds = Timing.bestOfEach(3, () -> Case.drain(plain, frames), () -> Case.drain(held, frames), gaps);
        row(
                c.name(),
                kind + ", Huber, with zero injections",
                seconds[1] / frames.length,
                "without",
                seconds[0] / frames.length);
        row(
                c.name(),
                kind + ", Huber, 5 readings missing from each frame",
                seconds[2] / frames.length,
                "none missing",
                seconds[0] / frames.length);
    }

    /** Stops the benchmark unless an independent check finds the first estimates of a batch optimal. */
    static void requireOptimal(Case c, double[][] frames) {
        OptimalityCheck check = new OptimalityCheck(c.network(), c.meters(), new int[0], Case.HUBER);
        List<GridEstimate> found = Case.estimates(c.estimator(Case.HUBER), Arrays.copyOf(frames, 4));
        for (int k = 0; k < found.size(); k++) {
            String fault = check.fault(frames[k], found.get(k));
            if (!fault.isEmpty()) {
                throw new IllegalStateException("frame " + k + ": " + fault);
            }
        }
    }

    /** The ratio is the peer's time over ours. */
    static void row(String grid, String work, double ours, String peer, double theirs) {
        Table.row(
                "%s | %s | %s | %s | %s | %.2fx",
                grid, work, Table.time(ours), peer, Table.time(theirs), theirs / ours);
    }
}
