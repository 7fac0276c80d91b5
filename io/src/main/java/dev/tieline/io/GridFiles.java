package dev.tieline.io;

import dev.tieline.grid.Network;
import dev.tieline.grid.internal.simulation.Interconnections;
import dev.tieline.io.internal.matpower.MatpowerCase;
import dev.tieline.io.internal.powsybl.IeeeGrids;
import dev.tieline.io.internal.powsybl.PowsyblFiles;
import dev.tieline.io.internal.text.Source;
import java.nio.file.Path;
import java.util.List;

/** Reads networks. */
public final class GridFiles {
    /** The grids that need no file. */
    public static final List<String> BUILT_IN = List.of("ieee14", "ieee118", "ieee300", "paper4200");

    private GridFiles() {}

    /** Reads MATPOWER .m or .mat, PSS/E RAW, CGMES (a zip or a folder), UCTE, IEEE CDF or XIIDM. No file is ever run. */
    public static Network read(Path file) {
        return read(file, ReadOptions.defaults());
    }

    /** As {@link #read(Path)}, with options. */
    public static Network read(Path file, ReadOptions options) {
        Source source = options.source(file);
        return MatpowerCase.recognises(source) ? MatpowerCase.read(source) : PowsyblFiles.read(source);
    }

    /** One of {@link #BUILT_IN}. {@code paper4200} has a copy of the 14-bus grid for each bus of the 300-bus one. */
    public static Network builtIn(String name) {
        if (!BUILT_IN.contains(name)) {
            throw new IllegalArgumentException("there is no built-in grid " + name + ": choose from " + BUILT_IN);
        }
        return name.equals("paper4200")
                ? Interconnections.nest(builtIn("ieee300"), builtIn("ieee14"), 1)
                : IeeeGrids.load(name);
    }
}
