package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Interconnections;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.Simulation;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** Time and memory on interconnections of up to a million buses, tiled from a case. */
final class Scaling {
    static final int MOST_BUSES = 1_083_200;
    private static final int[] BUSES = {10_832, 108_320, MOST_BUSES};
    /** Enough at each size that they do not fit in the cache. */
    private static final int[] FRAMES = {1024, 128, 32};

    private static final int TIES = 3;

    private Scaling() {}

    private record Cost(double prepare, double frame, double bytes, double[][] voltages) {}

    static void run(List<String> arguments) throws IOException {
        Network tile = Grid.chosen(arguments, "case1354pegase").get(0).read();
        Table.line("Largest heap: %.1f GB", Runtime.getRuntime().maxMemory() / 0x1p30);
        Table.header("Buses", "Solver", "Prepare", "WLS, a frame", "Growth", "Memory", "Growth");
        double[] buses = new double[BUSES.length];
        Cost[][] costs = new Cost[2][BUSES.length];
        for (int size = 0; size < BUSES.length; size++) {
            Case grid = tiled(tile, BUSES[size], 0);
            Network network = grid.network();
            double[][] frames = grid.frames(FRAMES[size]);
            buses[size] = network.buses().size();
            costs[0][size] = measure(() -> grid.estimator(Case.WLS), frames);
            costs[1][size] = measure(() -> grid.estimator(Case.WLS, Areas.fromCase(network)), frames);
            Timing.agree("the areas", costs[0][size].voltages, costs[1][size].voltages, 1e-5);
            for (int solver = 0; solver < 2; solver++) {
                Cost cost = costs[solver][size];
                Cost before = costs[solver][Math.max(0, size - 1)];
                Table.row(
                        "%,.0f | %s | %s | %s | %s | %,.0f MB | %s",
                        buses[size],
                        solver == 0 ? "central" : "admm",
                        Table.time(cost.prepare),
                        Table.time(cost.frame),
                        size == 0 ? "" : Chart.format("%.1fx", cost.frame / before.frame),
                        cost.bytes / 1e6,
                        size == 0 ? "" : Chart.format("%.1fx", cost.bytes / before.bytes));
            }
        }
        robust(tile);
        Files.writeString(
                Case.root().resolve("docs/scaling.svg"),
                Chart.svg(
                        2,
                        List.of(
                                chart(
                                        "WLS, one thread",
                                        "milliseconds a frame",
                                        buses,
                                        costs,
                                        cost -> 1e3 * cost.frame),
                                chart(
                                        "The estimator and its work space",
                                        "megabytes",
                                        buses,
                                        costs,
                                        cost -> cost.bytes / 1e6))));
    }

    static Case tiled(Network tile, int buses, double bad) {
        int copies = Math.max(1, buses / tile.buses().size());
        int rows = (int) Math.sqrt(copies / 1.25 + 0.5);
        Network network = Interconnections.tile(tile, rows, copies / rows, TIES);
        Topology topology = new Topology(network);
        Simulation simulation = new Simulation(topology, topology.caseState(), Placement.phasors(topology, 1), bad, 1);
        return new Case("tiles", network, simulation.meters(), simulation.nextFrame());
    }

    /** One frame of the largest grid by the default method, whose bits must not depend on the threads. */
    private static void robust(Network tile) {
        Case grid = tiled(tile, BUSES[BUSES.length - 1], 0.01);
        double[][] frame = {grid.readings()};
        StateEstimator one = grid.estimator(Case.HUBER);
        StateEstimator two = grid.estimator(Case.HUBER.withThreads(2));
        Timing.agree("two threads", Case.voltages(one, frame), Case.voltages(two, frame), 0);
        double[] seconds = Timing.bestOfEach(1, () -> Case.drain(one, frame), () -> Case.drain(two, frame));
        Table.header("Huber, 1% bad, one frame", "One thread", "Two threads", "Ratio");
        Table.row(
                "%,d buses | %s | %s | %.2fx",
                grid.network().buses().size(), Table.time(seconds[0]), Table.time(seconds[1]), seconds[0] / seconds[1]);
    }

    private static Cost measure(Supplier<StateEstimator> preparation, double[][] frames) {
        double before = liveBytes();
        long start = System.nanoTime();
        StateEstimator estimator = preparation.get();
        double prepare = (System.nanoTime() - start) / 1e9;
        double frame = Timing.best(2, () -> Case.drain(estimator, frames)) / frames.length;
        double bytes = liveBytes() - before;
        return new Cost(prepare, frame, bytes, Case.voltages(estimator, Arrays.copyOf(frames, 1)));
    }

    private static double liveBytes() {
        System.gc();
        return Runtime.getRuntime().totalMemory()
                - (double) Runtime.getRuntime().freeMemory();
    }

    private static Chart chart(
            String title, String unit, double[] buses, Cost[][] costs, ToDoubleFunction<Cost> value) {
        return new Chart(title, "buses", true, unit, true)
                .add(
                        "central",
                        buses,
                        Arrays.stream(costs[0]).mapToDouble(value).toArray(),
                        0,
                        Chart.Style.LINE)
                .add(
                        "by areas",
                        buses,
                        Arrays.stream(costs[1]).mapToDouble(value).toArray(),
                        1,
                        Chart.Style.LINE);
    }
}
