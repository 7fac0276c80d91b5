package dev.tieline.cli;

import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.injections.ZeroInjection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The meters, and the model that they are read with. */
final class MeterInput {
    static final String FILE =
            "CSV with the columns id,type,bus,branch,value,sigma, in which the types status, tap, shift and shunt_b set the network; or grid, for the measurements in an XIIDM, CGMES or power-grid-model grid.";

    static final String FRAMES =
            "Many sets of values for those meters: CSV with a label and a column for each id, or with timestamp,id,value; .npy of shape (frames, measurements); the .cfg of a COMTRADE recording; or power-grid-model's batch of updates.";

    static final String ZERO_INJECTION =
            "Exact constraints: auto for buses with no load and no generator, or a file with a column bus. Default none.";

    private enum Model {
        AC,
        DC
    }

    @Option(
            names = "--model",
            paramLabel = "ac|dc",
            description = "Default ac. Phasors alone take the linear path by themselves.")
    String model = "ac";

    @Option(names = "--zero-injection", paramLabel = "none|auto|FILE", description = ZERO_INJECTION)
    String zeroInjection = "none";

    @Option(
            names = "--pseudo",
            paramLabel = "SHARE",
            description =
                    "Where a bus's injection has no reading, the grid file's stands in, with this share of it as its sigma, such as 0.3.")
    @Nullable
    Double pseudo;

    /** Reads the grid and its meters. A file that is called grid is a measurement file, unless it is the grid. */
    static Measurements read(Path file, @Nullable Path frames, GridInput input, ReadOptions options) {
        if (file.toString().equals("grid") && (!Files.isRegularFile(file) || input.grid.equals("grid"))) {
            return frames == null
                    ? Measurements.readFromGrid(input.path(), options)
                    : Measurements.readFromGrid(input.path(), frames, options);
        }
        Network network = input.network(options);
        return Measurements.read(input.file(file), network, options);
    }

    /** For a run without frames. */
    static void requireValues(Path file, Measurements measurements) {
        if (Arrays.stream(measurements.values(), 0, measurements.meters().size())
                .allMatch(Double::isNaN)) {
            throw new InputException(file, 0, "no row has a value", "Fill in the column 'value', or give --frames");
        }
    }

    StateEstimator.Builder builder(Network network, List<Meter> meters, GridInput input, ReadOptions options) {
        StateEstimator.Builder builder = StateEstimator.builder(network, meters)
                .zeroInjection(ZeroInjection.buses(zeroInjection, network, options, input::file));
        if (pseudo != null) {
            builder.pseudo(pseudo);
        }
        return Subcommand.choice("--model", model, Model.class) == Model.DC ? builder.dc() : builder;
    }

    /** For {@code summary.json}. */
    void describe(Map<String, Object> settings) {
        settings.put("zero_injection", zeroInjection);
        settings.put("pseudo", Objects.requireNonNullElse(pseudo, "none"));
    }
}
