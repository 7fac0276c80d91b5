package dev.tieline.cli;

import dev.tieline.cli.internal.report.Summary;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.SimulationFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Makes readings whose truth is known. */
@Command(
        name = "simulate",
        description = "Writes noisy readings of a grid, with the true voltages and the bad meters beside them.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class SimulateCommand extends Subcommand {
    private enum Meters {
        PMU,
        SCADA
    }

    @Option(
            names = "--out",
            required = true,
            paramLabel = "DIR",
            description =
                    "The folder for measurements.csv, truth.csv, bad-ids.txt, areas.csv and, for several frames, frames.npy.")
    Path out;

    @Option(names = "--meters", paramLabel = "pmu|scada", description = "Default pmu.")
    String kind = "pmu";

    @Option(names = "--frame-count", paramLabel = "N", description = "Default 1.")
    long frames = 1;

    @Option(
            names = "--bad",
            paramLabel = "SHARE",
            description = "The share of meters, from 0 to 1, that read 20%% too much. Default 0.")
    double bad;

    @Option(names = "--seed", paramLabel = "N", description = "The same seed gives the same files. Default 1.")
    long seed = 1;

    @Mixin
    GridInput input = new GridInput();

    @Override
    public Integer call() throws IOException {
        if (frames < 1 || !(bad >= 0 && bad <= 1)) {
            throw new IllegalArgumentException(
                    frames < 1 ? "--frame-count must be at least 1" : "--bad is a share from 0 to 1, such as 0.01");
        }
        boolean pmu = choice("--meters", kind, Meters.class) == Meters.PMU;
        Network network = input.network(input.options(this::warn));
        Topology topology = new Topology(network);
        List<Meter> meters = pmu ? Placement.phasors(topology, seed) : Placement.scada(topology);
        Simulation simulation =
                new Simulation(topology, PowerFlow.operatingPoint(topology, this::warn), meters, bad, seed);
        try (OutputFolder folder = new OutputFolder(out, input.files, this::warn);
                Bar bar = new Bar("simulating")) {
            SimulationFiles.write(folder, network, simulation, frames, done -> bar.show((double) done / frames));
            folder.commit(Files.exists(out.resolve("truth.csv")) ? SimulationFiles.NAMES : List.of());
        }
        print(
                "%s of %,d measurements, %,d of them bad, are in %s",
                Summary.count(frames, "frame"),
                meters.size(),
                IntStream.range(0, meters.size()).filter(simulation::isBad).count(),
                out);
        return Main.OK;
    }
}
