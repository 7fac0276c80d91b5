package dev.tieline.bench;

import dev.tieline.grid.StateEstimator;
import dev.tieline.kernel.Backends;
import dev.tieline.kernel.GainFactor;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What vectors are worth: the same work  in a JVM for each width. */
final class VectorWidths {
    private static final List<String> WORKS = List.of("wls", "single", "huber", "scada");

    private VectorWidths() {}

    static void run(List<String> arguments) throws IOException {
        if (arguments.contains("here")) {
            measure(Grid.one(arguments.subList(1, arguments.size())));
            return;
        }
        Table.header("JVM flag", "Lanes", "Batch WLS", "One frame", "Batch Huber, 1% bad", "SCADA batch");
        for (String flag : List.of("", "-XX:UseAVX=2", "-Dtieline.simd=plain")) {
            Map<String, Double> found = Processes.run(
                    Map.of("TIELINE_HEAP", "2g", "TIELINE_OPTS", flag),
                    Case.root().resolve("bench/run"),
                    "vectors",
                    "here",
                    Grid.one(arguments).source());
            Table.row(
                    "%s | %.0f | %s",
                    flag.isEmpty() ? "none" : "`" + flag + "`",
                    found.getOrDefault("lanes", Double.NaN),
                    WORKS.stream()
                            .map(work -> Table.time(found.getOrDefault(work, Double.NaN)))
                            .collect(Collectors.joining(" | ")));
        }
    }

    private static void measure(Grid grid) {
        Case phasors = grid.phasors(0.01);
        MovingLoad load = new MovingLoad(phasors.network());
        double[][] frames = phasors.frames(512);
        double[][] some = load.frames(phasors.meters(), 64, MovingLoad.Bad.OTHERS, 0.01);
        GainFactor factor = Case.factor(phasors.rows());
        double[][] states =
                new double[frames.length][2 * phasors.network().buses().size()];
        StateEstimator huber = phasors.estimator(Case.HUBER);
        Case scada = grid.scada(0);
        double[][] moving = load.frames(scada.meters(), 130, MovingLoad.Bad.NONE, 0);
        StateEstimator wls = scada.estimator(Case.WLS);
        Table.line("lanes %d", Backends.lanes());
        Table.line("wls %e", Timing.best(2, () -> factor.leastSquares(frames, states)) / frames.length);
        Table.line(
                "single %e",
                Timing.best(
                                2,
                                () -> IntStream.range(0, frames.length)
                                        .forEach(k -> factor.leastSquares(frames[k], states[k])))
                        / frames.length);
        Table.line("huber %e", Timing.best(2, () -> Case.drain(huber, some)) / some.length);
        Table.line("scada %e", Timing.best(2, () -> Case.drain(wls, moving)) / moving.length);
    }
}
