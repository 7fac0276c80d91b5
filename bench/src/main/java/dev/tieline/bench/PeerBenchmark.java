package dev.tieline.bench;

import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

/** The table of our speed beside the peers'. Each ratio comes from one run on the same numbers, with answers checked. */
final class PeerBenchmark {

    private static final List<String> PARTS = List.of("phasors", "scada", "mesh");

    private PeerBenchmark() {}

    static void run(List<String> chosen) throws IOException {
        Predicate<String> wanted = part -> Collections.disjoint(chosen, PARTS) || chosen.contains(part);
        Table.header("Grid", "Work", "Tieline", "Peer", "Its time", "Ratio");
        for (Grid grid : Grid.chosen(
                chosen.stream().filter(word -> !PARTS.contains(word)).toList(), "case9241pegase", "case13659pegase")) {
            if (wanted.test("phasors")) {
                new PhasorBenchmark(grid).run();
            }
            if (wanted.test("scada")) {
                ScadaBenchmark.run(grid);
            }
        }
        if (wanted.test("mesh")) {
            MeshBenchmark.run();
        }
    }

    /** The ratio is the peer's time over ours. */
    static void row(String grid, String work, double ours, String peer, double theirs) {
        Table.row(
                "%s | %s | %s | %s | %s | %.2fx",
                grid, work, Table.time(ours), peer, Table.time(theirs), theirs / ours);
    }
}
