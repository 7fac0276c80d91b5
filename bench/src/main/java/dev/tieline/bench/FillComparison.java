package dev.tieline.bench;

import dev.tieline.estimator.internal.Rows;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.Metering;
import dev.tieline.grid.internal.PhasorRows;
import dev.tieline.grid.internal.Placement;
import dev.tieline.grid.internal.Topology;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.internal.Analysis;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The size of each grid's factor beside CHOLMOD's. */
final class FillComparison {
    private FillComparison() {}

    static void run() throws IOException {
        Cholmod cholmod = new Cholmod();
        Table.header("Factor entries, every branch measured", "Tieline", "CHOLMOD", "Ratio");
        try (Stream<Path> files = Files.list(Case.shared().resolve("grids"))) {
            for (Path file : files.sorted().toList()) {
                Topology topology = new Topology(GridFiles.read(file));
                List<Meter> meters = Placement.scada(topology).stream()
                        .filter(m -> m.branch() != Meter.NO_BRANCH)
                        .map(m -> new Meter(
                                m.id(),
                                m.type() == MeterType.P ? MeterType.I_RE : MeterType.I_IM,
                                m.bus(),
                                m.branch(),
                                1))
                        .toList();
                Rows rows = new PhasorRows(new Metering(topology, meters)).rows;
                long ours = Analysis.of(rows.h()).factorEntries();
                double theirs = cholmod.run("fill", rows).get("entries");
                Table.row("%s | %,d | %,.0f | %.3f", file.getFileName(), ours, theirs, ours / theirs);
            }
        }
    }
}
