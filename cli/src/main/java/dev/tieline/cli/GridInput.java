package dev.tieline.cli;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.io.BusFiles;
import dev.tieline.io.GridFiles;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.formats.GridReader;
import dev.tieline.io.internal.text.Source;
import dev.tieline.live.internal.channels.ChannelTable;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The GRID argument, and how to read text files. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class GridInput {
    static final String AREAS = "A bus,area file, the case's own column, or N areas cut automatically.";

    @Parameters(
            paramLabel = "GRID",
            description =
                    "A MATPOWER, PSS/E, CGMES, UCTE, IEEE CDF, XIIDM or power-grid-model file, or one of ieee14, ieee118, ieee300, paper4200.")
    String grid;

    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            description = "The encoding of text files, such as windows-1250. Default: detected.")
    @Nullable
    Charset encoding;

    @Option(
            names = "--decimal",
            paramLabel = "point|comma",
            description = "The decimal mark of CSV files. Default: detected.")
    @Nullable
    String decimal;

    private enum Mark {
        POINT,
        COMMA
    }

    /** The files that have been named as inputs. */
    final List<Path> files = new ArrayList<>();

    /** Without its folder. */
    String name() {
        return String.valueOf(Path.of(grid).toAbsolutePath().normalize().getFileName());
    }

    Path file(String name) {
        return file(Path.of(name));
    }

    Path file(Path path) {
        files.add(path);
        return path;
    }

    ReadOptions options(Consumer<String> warnings) {
        ReadOptions options = ReadOptions.defaults().withWarnings(warnings);
        if (decimal != null) {
            options = options.withDecimalMark(
                    Subcommand.choice("--decimal", decimal, Mark.class) == Mark.POINT ? '.' : ',');
        }
        return encoding == null ? options : options.withEncoding(encoding);
    }

    Network network(ReadOptions options) {
        return GridFiles.BUILT_IN.contains(grid) ? GridFiles.builtIn(grid) : GridFiles.read(path(), options);
    }

    /** What the value of {@code --areas} stands for. */
    Areas areas(String choice, Network network, ReadOptions options) {
        return switch (choice) {
            case "area" -> Areas.fromCase(network);
            case "zone" -> Areas.fromZones(network);
            default ->
                choice.matches("-?\\d{1,9}")
                        ? Areas.cut(network, Integer.parseInt(choice))
                        : BusFiles.areas(file(choice), network, options);
        };
    }

    /** The grid with the state that its file holds. */
    GridCase withState(Consumer<String> warnings) {
        return GridFiles.BUILT_IN.contains(grid)
                ? GridReader.builtIn(grid)
                : GridReader.read(new Source(path(), encoding, null, warnings));
    }

    Path path() {
        if (GridFiles.BUILT_IN.contains(grid)) {
            throw new IllegalArgumentException("the built-in grids hold no measurements: give --measurements a file");
        }
        if (Files.notExists(Path.of(grid))) {
            throw new InputException(
                    Path.of(grid),
                    0,
                    "there is no such file",
                    "Check the path, or name one of " + String.join(", ", GridFiles.BUILT_IN));
        }
        return file(grid);
    }

    /** Reads the grid, and a measurement file with its stations and channels. */
    ChannelTable channels(Path meters, ReadOptions options) {
        Measurements measurements = Measurements.read(file(meters), network(options), options);
        return new ChannelTable(new Source(meters, encoding, null, repeated -> {}), measurements);
    }
}
