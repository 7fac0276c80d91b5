package dev.tieline.bench;

import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.TapEstimate;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.TrueGrid;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Field data with a tenth of the transformers' taps unknown: how well they are estimated, and what that costs. */
final class TapBenchmark {

    /** A tap is up to this share off the file's, which is read with the sigma. */
    private static final double RANGE = 0.05;

    private static final double SIGMA = 0.05;

    private TapBenchmark() {}

    static void run(List<String> arguments) {
        Table.header(
                "Grid",
                "Job",
                "Unknown taps",
                "Within 3 deviations",
                "Median deviation",
                "Slow frames",
                "A frame, taps known",
                "Time, as a multiple");
        for (Grid grid : Grid.chosen(arguments, "ieee118", "case_ACTIVSg2000", "case9241pegase")) {
            Network network = grid.read();
            Stream.of(FieldJob.Kind.SCADA, FieldJob.Kind.MIXED, FieldJob.Kind.PMU)
                    .forEach(kind -> row(grid.name(), network, kind));
        }
    }

    private static void row(String name, Network network, FieldJob.Kind kind) {
        Random random = new Random(1);
        List<Integer> transformers = IntStream.range(0, network.branches().size())
                .filter(k -> FieldFault.isTransformer(network, k))
                .boxed()
                .collect(Collectors.toCollection(ArrayList::new));
        Collections.shuffle(transformers, random);
        List<Cause> taps = transformers.stream()
                .limit((transformers.size() + 9) / 10)
                .sorted()
                .map(k -> new Cause(
                        Cause.Kind.TAP,
                        k,
                        network.branches().get(k).tap().abs() * (1 + random.nextDouble(-RANGE, RANGE))))
                .toList();
        Network known = TrueGrid.network(network, taps);
        List<Meter> meters = withVoltmeters(network, FieldJob.meters(new Topology(known), kind, random), taps);
        double[][] frames = new FieldSite(known, meters, 1).readings();
        StateEstimator fixed = StateEstimator.builder(known, meters)
                .zeroInjection(network.passiveBuses())
                .settings(Case.HUBER)
                .prepare();
        StateEstimator free = StateEstimator.builder(network, meters)
                .zeroInjection(network.passiveBuses())
                .settings(Case.HUBER)
                .controls(taps.stream()
                        .map(tap ->
                                Control.of("", Control.Kind.TAP, tap.subject()).withSigma(SIGMA))
                        .toList())
                .prepare();
        List<double[]> unread = Arrays.stream(frames)
                .map(frame -> DoubleStream.concat(
                                Arrays.stream(frame), taps.stream().mapToDouble(tap -> Double.NaN))
                        .toArray())
                .toList();
        List<TapEstimate> found = new ArrayList<>();
        double[] seconds =
                Timing.bestOfEach(3, () -> fixed.estimate(Arrays.asList(frames).iterator(), estimate -> {}), () -> {
                    found.clear();
                    free.estimate(unread.iterator(), estimate -> found.addAll(estimate.taps()));
                });
        long within = IntStream.range(0, found.size())
                .filter(k -> Math.abs(
                                found.get(k).ratio() - taps.get(k % taps.size()).size())
                        < 3 * found.get(k).ratioStd())
                .count();
        Table.row(
                "%s | %s | %d | %.2f%% | %.4f | %d | %s | %.2f",
                name,
                kind.word(),
                taps.size(),
                100.0 * within / found.size(),
                Doubles.quantile(found.stream().mapToDouble(TapEstimate::ratioStd), 0.5, Double.NaN),
                free.statistics().getOrDefault("frames_careful", 0L),
                Table.time(seconds[0] / frames.length),
                seconds[1] / seconds[0]);
    }

    /** Both ends of each such transformer get one, unless they have it. */
    private static List<Meter> withVoltmeters(Network network, List<Meter> meters, List<Cause> taps) {
        Set<Integer> read = meters.stream()
                .filter(meter -> meter.type() == MeterType.VM)
                .map(Meter::bus)
                .collect(Collectors.toCollection(HashSet::new));
        return Stream.concat(
                        meters.stream(),
                        taps.stream()
                                .map(tap -> network.branches().get(tap.subject()))
                                .flatMap(branch -> Stream.of(branch.from(), branch.to()))
                                .filter(read::add)
                                .map(bus -> Meter.atBus("v" + bus, MeterType.VM, bus, 0.004)))
                .toList();
    }
}
