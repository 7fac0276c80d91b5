package dev.tieline.bench;

import dev.tieline.estimator.internal.Rows;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.Metering;
import dev.tieline.grid.internal.PhasorRows;
import dev.tieline.grid.internal.Placement;
import dev.tieline.grid.internal.Topology;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.GainFactor;
import dev.tieline.kernel.internal.Analysis;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Batch least squares, and the size of each grid's factor, beside CHOLMOD's. */
final class CholmodComparison {
    private CholmodComparison() {}

    static void run() throws IOException {
        Cholmod cholmod = new Cholmod();
        Case phasors = Case.reference("case9241pegase-pmu", "clean");
        Rows rows = phasors.rows();
        double[][] frames = phasors.frames(512);
        double[][] states = new double[frames.length][rows.h().columns()];
        GainFactor factor = Case.factor(rows);
        double ours = Timing.best(3, () -> factor.leastSquares(frames, states)) / frames.length;
        Cholmod.Report peer = cholmod.run("solve", rows, frames, new double[frames.length]);
        double difference = Timing.agree("CHOLMOD", states, peer.states(), 1e-7);
        Table.header("Batch WLS, a frame", "Tieline", "CHOLMOD", "Its best width", "Ratio", "Largest difference");
        Table.row(
                "%s | %s | %s | %.0f | %.2fx | %.0e pu",
                phasors.name(),
                Table.time(ours),
                Table.time(peer.get("frame")),
                peer.get("width"),
                peer.get("frame") / ours,
                difference);
        fill(cholmod);
    }

    private static void fill(Cholmod cholmod) throws IOException {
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
