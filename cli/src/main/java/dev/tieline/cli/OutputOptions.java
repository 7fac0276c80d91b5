package dev.tieline.cli;

import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.ResultFiles;
import dev.tieline.io.internal.results.ResultRows;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The options that say which results to write, and where. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class OutputOptions {
    private enum Format {
        CSV,
        NPY
    }

    @Option(
            names = "--out",
            required = true,
            paramLabel = "DIR",
            description = "The folder for state.csv, frames.csv, bad-data.csv and summary.json.")
    Path out;

    @Option(names = "--format", paramLabel = "csv|npy", description = "How states are written. Default csv.")
    String format = "csv";

    @Option(
            names = "--write",
            split = ",",
            paramLabel = "NAME",
            description = "Also writes any of flows, injections, residuals, deviations.")
    List<String> extras = new ArrayList<>();

    boolean isNpy() {
        return Subcommand.choice("--format", format, Format.class) == Format.NPY;
    }

    List<ResultRows.Extra> extras() {
        return extras.stream()
                .map(name -> Subcommand.choice("--write", name, ResultRows.Extra.class))
                .toList();
    }

    /** Puts the results in place of any earlier ones. */
    void commit(OutputFolder folder) throws IOException {
        folder.commit(Files.exists(out.resolve("summary.json")) ? ResultFiles.NAMES : List.of());
    }
}
