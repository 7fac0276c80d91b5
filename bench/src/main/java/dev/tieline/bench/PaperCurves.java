package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The paper's error curves for one grid, by its own metric and by the worst bus. */
final class PaperCurves {
    private static final int[] COUNTS = IntStream.concat(
                    IntStream.rangeClosed(1, 15),
                    IntStream.of(18, 22, 26, 30, 40, 50, 70, 100, 150, 200, 300, 500, 1000))
            .toArray();
    private static final int[] LONG_COUNTS = {1, 3, 10, 30, 100, 300, 1000, 2000, 3000, 5000, 10_000, 20_000, 30_000};

    final Chart metric;
    final Chart worst;
    /** For each solver, the iterations until the paper's metric, against the central answer, is under 1e-3. */
    final Map<String, String> reached = new LinkedHashMap<>();

    private final Areas areas;
    private final double[] truth;
    private final double[] central;

    PaperCurves(Case c, Areas areas, double[] truth, Settings settings, boolean withFirstOrder) {
        this.areas = areas;
        this.truth = truth;
        central = c.estimator(settings.withTolerance(1e-10))
                .estimate(c.readings())
                .voltages();
        metric = new Chart(c.name(), "exchanges", true, "the paper's metric, pu", true);
        worst = new Chart(c.name() + ": worst bus", "exchanges", true, "distance from the central answer, pu", true);
        for (Solver solver : List.of(Solver.ADMM, Solver.ADMM_CLASSIC)) {
            List<double[]> states = new ArrayList<>();
            for (boolean going = true; going && states.size() < COUNTS.length; ) {
                GridEstimate estimate = c.estimator(
                                settings.withSolver(solver)
                                        .withTolerance(1e-8)
                                        .withMaxIterations(COUNTS[states.size()]),
                                areas)
                        .estimate(c.readings());
                states.add(estimate.voltages());
                going = estimate.status() == Status.NOT_CONVERGED;
            }
            plot(solver == Solver.ADMM ? "tuned" : "classic", COUNTS, states);
        }
        if (withFirstOrder) {
            plot("first-order", LONG_COUNTS, new FirstOrderConsensus(c, areas).tuned(LONG_COUNTS, central));
        }
    }

    private void plot(String name, int[] counts, List<double[]> states) {
        double[] x = Arrays.stream(counts).limit(states.size()).asDoubleStream().toArray();
        double[] errors = states.stream()
                .mapToDouble(state -> PaperTables.perArea(state, central, areas::areaOf))
                .toArray();
        int colour = reached.size();
        metric.add(name, x, errors, colour, Chart.Style.LINE);
        metric.add(
                colour == 0 ? "against the truth" : "",
                x,
                states.stream()
                        .mapToDouble(state -> PaperTables.perArea(state, truth, areas::areaOf))
                        .toArray(),
                colour,
                Chart.Style.DASHED);
        worst.add(
                name,
                x,
                states.stream()
                        .mapToDouble(state -> Doubles.largest(Simulation.distances(state, central)))
                        .toArray(),
                colour,
                Chart.Style.LINE);
        int[] under = Ints.where(errors.length, k -> errors[k] < 1e-3);
        reached.put(name, under.length > 0 ? Integer.toString(counts[under[0]]) : "over " + counts[errors.length - 1]);
    }
}
