package dev.tieline.bench;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.Predicate;

/** The table of our speed beside the peers'. Each ratio comes from one run on the same numbers, with answers checked. */
final class Race {
    private static final List<String> GRIDS = List.of("case9241pegase", "case13659pegase");

    private Race() {}

    static void run(List<String> chosen) throws IOException {
        Predicate<String> wanted = part -> chosen.isEmpty() || chosen.contains(part);
        Table.header("Grid", "Work", "Tieline", "Peer", "Its time", "Ratio", "Target");
        for (String grid : GRIDS) {
            if (wanted.test("phasors")) {
                new PhasorRace(grid).run();
            }
            if (wanted.test("scada")) {
                ScadaRace.run(grid);
            }
        }
        if (wanted.test("mesh")) {
            MeshRace.run();
        }
    }

    /** The target is the least ratio of the peer's time to ours; NaN for none. */
    static void row(String grid, String work, double ours, String peer, double theirs, double target) {
        Table.row(
                "%s | %s | %s | %s | %s | %.2fx | %s",
                grid,
                work,
                Table.time(ours),
                peer,
                Table.time(theirs),
                theirs / ours,
                Double.isNaN(target)
                        ? ""
                        : BigDecimal.valueOf(target).stripTrailingZeros().toPlainString()
                                + (theirs / ours >= target ? "x" : "x, missed"));
    }
}
