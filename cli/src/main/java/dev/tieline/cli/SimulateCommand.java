package dev.tieline.cli;

import dev.tieline.cli.internal.report.Summary;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Day;
import dev.tieline.grid.internal.simulation.Fault;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.internal.results.HistoryFile;
import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.SimulationFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Makes readings whose truth is known. */
@Command(
        name = "simulate",
        description = "Writes noisy readings of a grid, with the true voltages and the bad meters beside them.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class SimulateCommand extends Subcommand {
    private static final long MINUTES = 1440;

    private enum Meters {
        PMU,
        INSTALLED_PMU,
        SCADA,
        FIELD_PMU,
        FIELD_SCADA,
        FIELD_MIXED,
        FIELD_SPARSE
    }

    @Option(
            names = "--out",
            required = true,
            paramLabel = "DIR",
            description =
                    "The folder for measurements.csv, truth.csv, bad-ids.txt, areas.csv and, for several frames, frames.npy.")
    Path out;

    @Option(
            names = "--meters",
            paramLabel = "KIND",
            description =
                    "Lab data: pmu (default), scattered phasors as in the paper; installed-pmu, each a bus's voltage and all its currents; or scada."
                            + " Field data, with spikes, gaps and lines that are 1%% off: field-pmu, field-scada, field-mixed or field-sparse.")
    String kind = "pmu";

    @Option(names = "--frame-count", paramLabel = "N", description = "Default 1; for a day, 1440.")
    @Nullable
    Long frameCount;

    @Option(
            names = "--day",
            description = "Makes a day with switching and tap changes, as a historian's long export: history.csv.")
    boolean day;

    @Option(
            names = "--bad",
            paramLabel = "SHARE",
            description = "The share of meters, from 0 to 1, that read 20%% too much. Default 0.")
    double bad;

    @Option(
            names = "--load-swing",
            paramLabel = "SHARE",
            description = "By how much each load moves from frame to frame, such as 0.01. Default 0.")
    double swing;

    @Option(
            names = "--fault",
            paramLabel = "CAUSE:SUBJECT[=SIZE][@FRAME]",
            description =
                    "A fault from a frame on, such as branch_open:57@100, device_angle:12=30, meter_scale:m7=-1 or meter_stuck:m9. May be repeated.")
    List<String> faults = new ArrayList<>();

    @Option(names = "--seed", paramLabel = "N", description = "The same seed gives the same files. Default 1.")
    long seed = 1;

    @Mixin
    GridInput input = new GridInput();

    @Override
    public Integer call() throws IOException {
        long frames = frameCount != null ? frameCount : day ? MINUTES : 1;
        if (day && (swing > 0 || !faults.isEmpty() || frames < 1 || HistoryFile.SECONDS % frames != 0)) {
            throw new IllegalArgumentException(
                    "--day takes no --load-swing and no --fault, and a --frame-count that divides its 86400 seconds, such as 288");
        }
        if (frames < 1 || !(bad >= 0 && bad <= 1)) {
            throw new IllegalArgumentException(
                    frames < 1 ? "--frame-count must be at least 1" : "--bad is a share from 0 to 1, such as 0.01");
        }
        if (!(swing >= 0 && swing <= 0.5)) {
            throw new IllegalArgumentException("--load-swing is a share from 0 to 0.5, such as 0.01");
        }
        Meters chosen = choice("--meters", kind, Meters.class);
        Network network = input.network(input.options(this::warn));
        boolean field = chosen.compareTo(Meters.FIELD_PMU) >= 0;
        Random random = new Random(seed);
        Topology topology = new Topology(field ? FieldJob.perturbed(network, random) : network);
        Topology metered = new Topology(Fault.metered(faults, network));
        List<Meter> meters =
                switch (chosen) {
                    case PMU -> Placement.phasors(metered, seed);
                    case INSTALLED_PMU -> Placement.installed(metered, seed);
                    case SCADA -> Placement.scada(metered);
                    case FIELD_PMU -> FieldJob.meters(metered, FieldJob.Kind.PMU, random);
                    case FIELD_SCADA -> FieldJob.meters(metered, FieldJob.Kind.SCADA, random);
                    case FIELD_MIXED -> FieldJob.meters(metered, FieldJob.Kind.MIXED, random);
                    case FIELD_SPARSE -> FieldJob.meters(metered, FieldJob.Kind.SPARSE, random);
                };
        List<Fault> planned =
                faults.stream().map(text -> Fault.parse(text, network, meters)).toList();
        if (planned.stream().anyMatch(fault -> fault.from() >= frames)) {
            throw new IllegalArgumentException(
                    "a fault would begin after the last frame: frames count from 0, up to --frame-count less one");
        }
        Simulation simulation =
                new Simulation(topology, PowerFlow.operatingPoint(topology, this::warn), meters, bad, seed);
        if (field) {
            simulation.inTheField();
        }
        try (OutputFolder folder = new OutputFolder(out, input.files, this::warn);
                Bar bar = new Bar("simulating")) {
            LongConsumer progress = done -> bar.show((double) done / frames);
            if (day) {
                SimulationFiles.write(
                        folder, network, new Day(topology, simulation, frames, seed), (int) frames, progress);
            } else {
                SimulationFiles.write(
                        folder,
                        network,
                        new Course(topology, simulation, swing, planned, seed, this::warn),
                        frames,
                        progress);
            }
            folder.commit(Files.exists(out.resolve("truth.csv")) ? SimulationFiles.NAMES : List.of());
        }
        print(
                "%s of %,d measurements, %,d of them bad, are in %s",
                Summary.count(frames, "frame"),
                meters.size(),
                IntStream.range(0, meters.size()).filter(simulation::isBad).count(),
                out);
        if (day) {
            print(
                    "Estimate them with --frames %s --every %d",
                    out.resolve("history.csv"), HistoryFile.SECONDS / frames);
        }
        return Main.OK;
    }
}
