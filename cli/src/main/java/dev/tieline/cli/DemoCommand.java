package dev.tieline.cli;

import dev.tieline.cli.internal.report.Report;
import dev.tieline.cli.internal.report.Summary;
import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.ResultFiles;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The whole job, with no files to bring. */
@Command(
        name = "demo",
        description = "Simulates the IEEE 118-bus grid with bad meters, estimates it, and shows the result.")
final class DemoCommand extends Subcommand {
    private static final long SEED = 7;

    @Option(names = "--out", paramLabel = "DIR", description = "The folder for report.html. Default ${DEFAULT-VALUE}.")
    Path out = Path.of("tieline-demo");

    @Override
    public Integer call() throws IOException {
        Network network = GridFiles.builtIn("ieee118");
        Topology topology = new Topology(network);
        List<Meter> meters = Placement.phasors(topology, SEED);
        Simulation simulation = new Simulation(topology, topology.caseState(), meters, 0.05, SEED);
        double[] readings = simulation.nextFrame();
        int[] spoilt =
                IntStream.range(0, meters.size()).filter(simulation::isBad).toArray();
        print(
                "IEEE 118-bus grid: %d PMU readings with noise, of which %d read 20%% too much.%n",
                meters.size(), spoilt.length);

        Areas areas = Areas.cut(network, 3);
        StateEstimator estimator =
                StateEstimator.builder(network, meters).areas(areas).prepare();
        GridEstimate robust = estimator.estimate(readings);
        GridEstimate plain = StateEstimator.builder(network, meters)
                .settings(Settings.defaults().withMethod(Method.WLS))
                .prepare()
                .estimate(readings);
        print("%-22s %12s %12s", "Voltage error, pu", "mean", "worst bus");
        printErrors("least squares", plain, simulation);
        printErrors("Huber, by 3 areas", robust, simulation);

        print("%n%-8s %-5s %4s %10s %10s %8s", "Caught", "type", "bus", "reads", "should be", "sigmas");
        for (BadReading bad : robust.badReadings()) {
            Meter meter = meters.get(bad.index());
            print(
                    "%-8s %-5s %4s %10.4f %10.4f %8.1f%s",
                    meter.id(),
                    ResultFiles.word(meter.type()),
                    network.buses().get(meter.bus()).id(),
                    bad.value(),
                    bad.estimate(),
                    bad.residualSigmas(),
                    simulation.isBad(bad.index()) ? "" : "  (false alarm)");
        }
        Set<Integer> caught =
                robust.badReadings().stream().map(BadReading::index).collect(Collectors.toSet());
        int[] missed = Arrays.stream(spoilt).filter(i -> !caught.contains(i)).toArray();
        long hidden = Arrays.stream(missed)
                .filter(i -> simulation.errorInSigmas(i) < Settings.defaults().badThreshold())
                .count();
        print(
                "%nCaught %d and missed %d. Another %d are so near zero that 20%% is within their noise.",
                spoilt.length - missed.length, missed.length - hidden, hidden);
        Summary summary = new Summary();
        summary.add("0", robust);
        summary.describe(
                Map.of("model", estimator.model(), "method", "huber", "solver", "admm"),
                network.buses().size(),
                network.branches().size(),
                meters.size(),
                Map.of());
        Report report = new Report("ieee118", network, meters, areas);
        report.add("0", robust);
        try (OutputFolder folder = new OutputFolder(out, List.of(), this::warn)) {
            report.write(folder.file("report.html"), summary, estimator);
            folder.commit(List.of());
        }
        print("The report is %s", out.resolve("report.html").toAbsolutePath());
        return robust.status() == Status.OK ? Main.OK : Main.INCOMPLETE;
    }

    private void printErrors(String name, GridEstimate estimate, Simulation simulation) {
        double[] errors = simulation.errors(estimate.voltages());
        print("  %-20s %12.5f %12.5f", name, Arrays.stream(errors).average().orElseThrow(), Doubles.largest(errors));
    }
}
