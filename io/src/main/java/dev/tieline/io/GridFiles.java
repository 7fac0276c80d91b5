package dev.tieline.io;

import dev.tieline.grid.Network;
import dev.tieline.io.internal.formats.GridReader;
import java.nio.file.Path;
import java.util.List;

/** Reads networks. */
public final class GridFiles {
    /** The grids that need no file. */
    public static final List<String> BUILT_IN = List.of("ieee14", "ieee118", "ieee300", "paper4200");

    private GridFiles() {}

    /** Reads MATPOWER .m or .mat, PSS/E RAW or RAWX, CGMES (a zip or a folder), UCTE, IEEE CDF, XIIDM or power-grid-model's JSON. No file is ever run. */
    public static Network read(Path file) {
        return read(file, ReadOptions.defaults());
    }

    /** As {@link #read(Path)}, with options. If the file holds a solved state that does not fit the network, a warning names the worst buses. */
    public static Network read(Path file, ReadOptions options) {
        return GridReader.readAndTest(options.source(file)).network();
    }

    /** One of {@link #BUILT_IN}. {@code paper4200} has a copy of the 14-bus grid for each bus of the 300-bus one. */
    public static Network builtIn(String name) {
        if (!BUILT_IN.contains(name)) {
            throw new IllegalArgumentException("there is no built-in grid " + name + ": choose from " + BUILT_IN);
        }
        return GridReader.builtIn(name).network();
    }
}
