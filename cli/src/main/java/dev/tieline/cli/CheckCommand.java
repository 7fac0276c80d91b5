package dev.tieline.cli;

import dev.tieline.cli.internal.report.Summary;
import dev.tieline.grid.Bus;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.Observability;
import dev.tieline.grid.internal.following.Controls;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.results.ResultRows;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Reports what the meters determine or, without any, how the grid was read. */
@Command(
        name = "check",
        description =
                "Reports observable islands, unobservable and uncertain buses and critical meters, and proposes meters to add. Without --measurements, tests the solved state in the grid file against the network as it is read.")
final class CheckCommand extends Subcommand {
    @Option(names = "--measurements", paramLabel = "FILE|grid", description = MeterInput.FILE)
    @Nullable
    Path meterFile;

    @Mixin
    MeterInput meters = new MeterInput();

    @Option(names = "--all", description = "Lists every name, not the first few.")
    boolean all;

    @Option(
            names = "--list",
            description = "Prints the id and the other names of each bus and branch as CSV, and nothing else.")
    boolean list;

    @Mixin
    GridInput input = new GridInput();

    @Override
    public Integer call() {
        ReadOptions options = input.options(this::warn);
        if (list) {
            spec.commandLine().getOut().print(GridListing.csv(input.network(options)));
            spec.commandLine().getOut().flush();
            return Main.OK;
        }
        if (meterFile == null) {
            GridListing.summary(input.withState(this::warn), all).forEach(line -> print("%s", line));
            return Main.OK;
        }
        Measurements measurements = MeterInput.read(meterFile, null, input, options);
        List<Meter> read = withReadings(measurements);
        GridEstimate trial = trial(measurements, options);
        Network network = trial.network();
        Observability found = meters.builder(network, read, input, options).observability();
        found.warnings().forEach(this::warn);
        List<Bus> dark = found.unobservableBuses();
        print(
                "%,d buses, %,d measurements: %s",
                network.buses().size(), read.size(), dark.isEmpty() ? "observable" : "not observable");
        print("Unobservable buses (%,d): %s", dark.size(), names(dark, Bus::id));
        List<Bus> uncertain = trial.uncertainBuses();
        if (!uncertain.isEmpty()) {
            print(
                    "Buses that are uncertain, as the readings barely determine them (%,d): %s",
                    uncertain.size(), names(uncertain, Bus::id));
        }
        print(
                "Critical measurements, whose errors cannot be detected (%,d): %s",
                found.criticalMeters().size(), names(found.criticalMeters(), Meter::id));
        print("Observable islands (%,d):", found.islands().size());
        found.islands().stream()
                .limit(all ? Long.MAX_VALUE : 10)
                .forEach(island -> print("  %,d: %s", island.size(), names(island, Bus::id)));
        if (!dark.isEmpty()) {
            print(
                    "With these meters (%,d), every bus would be observable:%nid,type,bus,branch,value,sigma",
                    found.proposedMeters().size());
            for (Meter meter : found.proposedMeters()) {
                String branch = meter.branch() == Meter.NO_BRANCH
                        ? ""
                        : network.branches().get(meter.branch()).id();
                print(
                        "%s,%s,%s,%s,,%s",
                        meter.id(),
                        ResultRows.type(meter),
                        network.buses().get(meter.bus()).id(),
                        branch,
                        meter.sigma());
            }
        }
        return dark.isEmpty() ? Main.OK : Main.INCOMPLETE;
    }

    /** An estimate, for the network that the file sets and for how well it is known. Without values, the meters read the grid's power flow. */
    private GridEstimate trial(Measurements measurements, ReadOptions options) {
        Network network = measurements.network();
        List<Meter> all = measurements.meters();
        double[] frame = measurements.values();
        if (Arrays.stream(frame, 0, all.size()).allMatch(Double::isNaN)) {
            Topology topology = new Topology(new Controls(network, measurements.controls())
                    .network(Arrays.copyOfRange(frame, all.size(), frame.length)));
            Quantities flow = new Quantities(topology, PowerFlow.operatingPoint(topology, warning -> {}));
            IntStream.range(0, all.size()).forEach(i -> frame[i] = flow.reading(all.get(i)));
        }
        return meters.builder(network, all, input, options)
                .controls(measurements.controls())
                .prepare()
                .estimate(frame);
    }

    /** A file without any values lists meters for frames; in another, an empty value is a missing reading. */
    private static List<Meter> withReadings(Measurements measurements) {
        double[] values = measurements.values();
        List<Meter> read = IntStream.range(0, measurements.meters().size())
                .filter(i -> !Double.isNaN(values[i]))
                .mapToObj(measurements.meters()::get)
                .toList();
        return read.isEmpty() ? measurements.meters() : read;
    }

    private <T> String names(List<T> items, Function<T, String> id) {
        List<String> names = items.stream().map(id).toList();
        return names.isEmpty() ? "none" : all ? String.join(", ", names) : Summary.some(names);
    }
}
