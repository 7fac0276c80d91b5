package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.ac.AcEquations;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Each method's errors and alarms, and what the largest normalised residual test costs. */
final class MethodComparison {
    private static final int FRAMES = 5;
    /** Meters that are wrong by fewer sigmas are hidden in the noise, so they count neither as missed nor as clean. */
    private static final double GROSS = 6;

    private MethodComparison() {}

    static void run(List<String> arguments) {
        Grid grid = Grid.one(arguments);
        Network network = grid.read();
        Table.header("Meters", "Bad", "Method", "State error, rms pu", "Recall", "False alarms");
        for (boolean phasors : new boolean[] {true, false}) {
            for (double share : new double[] {0, 0.01, 0.1}) {
                Simulation simulation = Case.simulate(network, phasors, share);
                List<double[]> frames =
                        Stream.generate(simulation::nextFrame).limit(FRAMES).toList();
                for (Method method : Method.values()) {
                    StateEstimator estimator = StateEstimator.builder(network, simulation.meters())
                            .settings(Settings.defaults().withMethod(method))
                            .prepare();
                    Table.row(
                            "%s | %.0f%% | %s | %s",
                            phasors ? "PMU" : "SCADA",
                            100 * share,
                            ResultRows.word(method),
                            score(
                                    simulation,
                                    frames.stream().map(estimator::estimate).toList()));
                }
            }
        }
        residualTest(grid.scada(0));
    }

    private static String score(Simulation simulation, List<GridEstimate> estimates) {
        double error = Math.sqrt(estimates.stream()
                .flatMapToDouble(e -> Arrays.stream(simulation.errors(e.voltages())))
                .map(e -> e * e)
                .average()
                .orElseThrow());
        int[] flagged = estimates.stream()
                .flatMap(e -> e.badReadings().stream())
                .mapToInt(BadReading::index)
                .toArray();
        IntPredicate gross = i -> simulation.errorInSigmas(i) > GROSS;
        IntPredicate clean = i -> !simulation.isBad(i);
        ToDoubleFunction<IntPredicate> share = kind -> 100.0
                * Arrays.stream(flagged).filter(kind).count()
                / FRAMES
                / IntStream.range(0, simulation.meters().size()).filter(kind).count();
        long failed = estimates.stream().filter(e -> e.status() != Status.OK).count();
        return Chart.format(
                "%.3e%s | %s | %.3f%%",
                error,
                failed > 0 ? " (" + failed + " not ok)" : "",
                Double.isNaN(share.applyAsDouble(gross)) ? "" : Chart.format("%.1f%%", share.applyAsDouble(gross)),
                share.applyAsDouble(clean));
    }

    private static void residualTest(Case c) {
        Topology topology = new Topology(c.network());
        Csr jacobian = new AcEquations(
                        new Metering(topology, c.meters()),
                        new int[][] {Ints.identity(c.meters().size())},
                        ModelOptions.none(),
                        topology.caseState(),
                        false)
                .rows()
                .h();
        BlockMatrix h = new BlockMatrix(Analysis.of(jacobian), jacobian.value());
        Factor factor = new Factor(h.analysis());
        double[] weights = Doubles.filled(h.rows(), 1);
        double[] reference = new double[h.analysis().slots()];
        reference[h.analysis().slot(1)] = 1e10;
        double factoring = Timing.best(1, () -> factor.compute(h, weights, reference));
        double inverting = Timing.best(1, () -> new SelectedInverse(factor).leverages(h));
        double[] spoilt = c.readings().clone();
        int[] bad = new Random(1)
                .ints(0, spoilt.length)
                .distinct()
                .limit(Math.min(100, spoilt.length / 50))
                .toArray();
        Arrays.stream(bad).forEach(i -> spoilt[i] += 20 * c.meters().get(i).sigma());
        StateEstimator wls = c.estimator(Case.WLS);
        StateEstimator lnr = c.estimator(Case.WLS.withMethod(Method.LNR));
        double plain = Timing.best(2, () -> wls.estimate(c.readings()));
        double testing = Timing.best(3, () -> lnr.estimate(spoilt));
        Set<Integer> removed = lnr.estimate(spoilt).badReadings().stream()
                .map(BadReading::index)
                .collect(Collectors.toSet());
        Table.header(
                c.name() + ", in a heap of " + (Runtime.getRuntime().maxMemory() >> 20) + " MB", "Time", "In units of");
        Table.row("All normalised residuals | %s | %.1f factorizations", Table.time(inverting), inverting / factoring);
        Table.row(
                "lnr with %d bad meters: %d removed, %d of them bad | %s | %.1f plain estimates",
                bad.length,
                removed.size(),
                Arrays.stream(bad).filter(removed::contains).count(),
                Table.time(testing),
                testing / plain);
    }
}
