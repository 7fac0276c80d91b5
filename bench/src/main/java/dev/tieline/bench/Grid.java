package dev.tieline.bench;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.io.GridFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * A grid that a benchmark runs on. All readings are simulated, so a case file is all that it needs.
 *
 * @param source a file, or the name of a built-in grid
 */
record Grid(String source) {
    /** The grids that the arguments name; without any, the usual ones that {@link #folder} has, or else a built-in one. */
    static List<Grid> chosen(List<String> arguments, String... usual) {
        List<Grid> named = arguments.stream().map(Grid::new).toList();
        List<Grid> found = Arrays.stream(usual)
                .map(name -> GridFiles.BUILT_IN.contains(name)
                        ? name
                        : folder().resolve(name + ".m").toString())
                .filter(name -> GridFiles.BUILT_IN.contains(name) || Files.exists(Path.of(name)))
                .map(Grid::new)
                .toList();
        if (named.isEmpty() && found.size() < usual.length) {
            Table.line(
                    "The docs' figures are for MATPOWER's %s. Give case files as arguments.", String.join(", ", usual));
        }
        return !named.isEmpty() ? named : found.isEmpty() ? List.of(new Grid("ieee300")) : found;
    }

    /** The first that is chosen, for a benchmark of one grid. */
    static Grid one(List<String> arguments) {
        return chosen(arguments, "case9241pegase").get(0);
    }

    /** Where the usual cases are looked for. */
    static Path folder() {
        return Path.of(Objects.requireNonNullElse(
                System.getenv("TIELINE_GRIDS"),
                Case.root().resolve("../shared/grids").toString()));
    }

    String name() {
        return String.valueOf(Path.of(source).getFileName()).replaceAll("\\.\\w+$", "");
    }

    Network read() {
        return GridFiles.BUILT_IN.contains(source) ? GridFiles.builtIn(source) : GridFiles.read(Path.of(source));
    }

    Case phasors(double badShare) {
        return Case.simulated(name(), read(), true, badShare);
    }

    Case scada(double badShare) {
        return Case.simulated(name(), read(), false, badShare);
    }

    /** The case's areas or else its zones, if it has from 2 to 1,000; or else 16 that are cut. */
    static Areas areas(Network network) {
        return Stream.of(Areas.fromCase(network), Areas.fromZones(network))
                .filter(areas -> areas.names().size() > 1 && areas.names().size() <= 1000)
                .findFirst()
                .orElseGet(() -> Areas.cut(network, Math.min(16, network.buses().size() / 4 + 1)));
    }
}
