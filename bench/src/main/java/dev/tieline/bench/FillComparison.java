package dev.tieline.bench;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.PhasorRows;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.problem.Rows;
import java.io.IOException;
import java.util.List;

/** The size of each grid's factor beside CHOLMOD's. */
final class FillComparison {
    private FillComparison() {}

    static void run(List<String> arguments) throws IOException {
        Cholmod cholmod = new Cholmod();
        Table.header("Factor entries, every branch measured", "Tieline", "CHOLMOD", "Ratio");
        for (Grid grid : Grid.chosen(
                arguments, "ieee300", "case1354pegase", "case9241pegase", "case_ACTIVSg10k", "case13659pegase")) {
            Topology topology = new Topology(grid.read());
            List<Meter> meters = Placement.scada(topology).stream()
                    .filter(m -> m.branch() != Meter.NO_BRANCH)
                    .map(m -> new Meter(
                            m.id(), m.type() == MeterType.P ? MeterType.I_RE : MeterType.I_IM, m.bus(), m.branch(), 1))
                    .toList();
            Rows rows = new PhasorRows(new Metering(topology, meters)).rows;
            long ours = Analysis.of(rows.h()).factorEntries();
            double theirs = cholmod.run("fill", rows).get("entries");
            Table.row("%s | %,d | %,.0f | %.3f", grid.name(), ours, theirs, ours / theirs);
        }
    }
}
