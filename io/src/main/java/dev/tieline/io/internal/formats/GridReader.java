package dev.tieline.io.internal.formats;

import dev.tieline.grid.Network;
import dev.tieline.grid.internal.simulation.Interconnections;
import dev.tieline.io.internal.cases.Balance;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.cases.StoredBus;
import dev.tieline.io.internal.cdf.CdfCase;
import dev.tieline.io.internal.matpower.MatpowerCase;
import dev.tieline.io.internal.pgm.PgmCase;
import dev.tieline.io.internal.powsybl.PowsyblFiles;
import dev.tieline.io.internal.psse.RawCase;
import dev.tieline.io.internal.text.Source;
import java.nio.file.Files;
import java.util.Collections;
import java.util.Optional;

/** Tells a grid file's format from its name and beginning. Only formats that need PowSyBl load it. */
public final class GridReader {
    private GridReader() {}

    /** Reads a grid, and warns if its file's solved state does not fit it. A MATPOWER script is edited by hand, and its voltages are only a start. */
    public static GridCase readAndTest(Source source) {
        GridCase grid = read(source);
        if (source.name().endsWith(".m")) {
            return grid;
        }
        Balance balance = new Balance(grid);
        if (balance.isSolved() && !balance.mismatches().isEmpty()) {
            source.warnAlways(
                    0,
                    balance.verdict(),
                    "Check the equipment there: if the network is not the true one, good meters get the blame");
        }
        return grid;
    }

    public static GridCase read(Source source) {
        if (Files.isDirectory(source.file)) {
            return PowsyblFiles.read(source, GridReader::readOwn);
        }
        if (PgmCase.recognises(source)) {
            return new PgmCase(source).grid();
        }
        return MatpowerCase.recognises(source)
                ? MatpowerCase.read(source)
                : readOwn(source).orElseGet(() -> PowsyblFiles.read(source, GridReader::readOwn));
    }

    private static Optional<GridCase> readOwn(Source source) {
        String head = source.head();
        if (CdfCase.recognises(head)) {
            return Optional.of(CdfCase.read(source, true));
        }
        return RawCase.recognises(source, head) ? Optional.of(RawCase.read(source, head)) : Optional.empty();
    }

    /** A grid that needs no file. */
    public static GridCase builtIn(String name) {
        if (!name.equals("paper4200")) {
            return CdfCase.builtIn(name);
        }
        Network nested = Interconnections.nest(
                CdfCase.builtIn("ieee300").network(), CdfCase.builtIn("ieee14").network(), 1);
        return new GridCase(nested, Collections.nCopies(nested.buses().size(), StoredBus.UNKNOWN));
    }
}
