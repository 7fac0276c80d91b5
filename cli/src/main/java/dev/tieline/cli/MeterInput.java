package dev.tieline.cli;

import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.meters.ZeroInjection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Option;

/** The meters, and the model that they are read with. */
final class MeterInput {
    static final String FILE =
            "CSV with the columns id,type,bus,branch,value,sigma; or grid, for the measurements in an XIIDM or CGMES grid.";

    private enum Model {
        AC,
        DC
    }

    @Option(
            names = "--model",
            paramLabel = "ac|dc",
            description = "Default ac. Phasors alone take the linear path by themselves.")
    String model = "ac";

    @Option(
            names = "--zero-injection",
            paramLabel = "none|auto|FILE",
            description =
                    "Exact constraints: auto for buses with no load and no generator, or a file with a column bus. Default none.")
    String zeroInjection = "none";

    /** Reads the grid and its meters. A file that is called grid is a measurement file, unless it is the grid. */
    static Measurements read(Path file, GridInput input, ReadOptions options) {
        if (file.toString().equals("grid") && (!Files.isRegularFile(file) || input.grid.equals("grid"))) {
            return Measurements.readFromGrid(input.path(), options);
        }
        Network network = input.network(options);
        return Measurements.read(input.file(file), network, options);
    }

    StateEstimator.Builder builder(Network network, List<Meter> meters, GridInput input, ReadOptions options) {
        StateEstimator.Builder builder = StateEstimator.builder(network, meters)
                .zeroInjection(ZeroInjection.buses(zeroInjection, network, options, input::file));
        return Subcommand.choice("--model", model, Model.class) == Model.DC ? builder.dc() : builder;
    }
}
