package dev.tieline.bench;

import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** How often a diagnosis names the true cause, how often it cries wolf, what a correction leaves, and what it all costs. */
final class CauseBenchmark {
    private static final int TRIALS = Integer.getInteger("trials", 200);
    private static final int FRAMES = Integer.getInteger("frames", 8);
    private static final double OUTLIERS = 0.002;

    /** A timed batch has this many frames, divided by the number of buses. */
    private static final int TIMED_VOLTAGES = 1_000_000;

    /** Faults are far apart if no bus is within this many branches of two. */
    private static final int REACH = 2;

    private final CauseTrials trials;
    private final List<Cause.Kind> kinds;

    /** Of one trial: whether the truth was named, and the error's ratio after a correction, or NaN. */
    private record Verdict(boolean named, double ratio) {}

    private CauseBenchmark(CauseTrials trials) {
        this.trials = trials;
        kinds = Stream.of(
                        Cause.Kind.BRANCH_OPEN,
                        Cause.Kind.BRANCH_CLOSED,
                        Cause.Kind.DEVICE_ANGLE,
                        Cause.Kind.METER_SCALE,
                        Cause.Kind.METER_STUCK)
                .filter(kind -> kind != Cause.Kind.DEVICE_ANGLE
                        || !trials.devices.names().isEmpty())
                .toList();
    }

    static void run(List<String> arguments) {
        Table.header(
                "Grid",
                "Meters",
                "Trial",
                "Right",
                "Unambiguous",
                "Error after correcting: median",
                "within 1.5x",
                "worst");
        List<String> times = new ArrayList<>();
        for (Grid grid : Grid.chosen(arguments, "ieee118", "case_ACTIVSg2000", "case9241pegase")) {
            Network network = grid.read();
            for (boolean phasors : new boolean[] {false, true}) {
                String name = grid.name() + " | " + (phasors ? "PMUs" : "SCADA");
                new CauseBenchmark(new CauseTrials(network, phasors, FRAMES)).rows(name);
                times.add(name + " | "
                        + new CauseBenchmark(new CauseTrials(
                                        network,
                                        phasors,
                                        TIMED_VOLTAGES / network.buses().size()))
                                .time());
            }
        }
        Table.header("Grid", "Meters", "Frames", "A frame", "With the diagnosis", "Ratio");
        times.forEach(row -> Table.row("%s", row));
    }

    /** The first trials, by seed, that count. */
    static <T> List<T> collect(int count, LongFunction<Optional<T>> trial) {
        List<T> found = new ArrayList<>();
        for (long first = 0, end; found.size() < count; first = end) {
            end = first + Math.max(2, count - found.size());
            found.addAll(LongStream.range(first, end)
                    .parallel()
                    .mapToObj(trial)
                    .flatMap(Optional::stream)
                    .toList());
        }
        return found.subList(0, count);
    }

    private static double percent(List<Boolean> outcomes) {
        return 100.0 * Collections.frequency(outcomes, true) / outcomes.size();
    }

    private void rows(String name) {
        IntStream.range(0, 25).parallel().forEach(trials::clean);
        for (Cause.Kind kind : kinds) {
            List<Verdict> verdicts = collect(TRIALS, seed -> single(kind, seed));
            double[] ratios = verdicts.stream()
                    .mapToDouble(Verdict::ratio)
                    .filter(ratio -> !Double.isNaN(ratio))
                    .toArray();
            Table.row(
                    "%s | %s | %.1f%% | %.1f%% | %.2f | %d of %d | %.2f",
                    name,
                    kind.word(),
                    percent(verdicts.stream().map(Verdict::named).toList()),
                    100.0 * ratios.length / TRIALS,
                    Doubles.quantile(Arrays.stream(ratios), 0.5, Double.NaN),
                    Arrays.stream(ratios).filter(ratio -> ratio <= 1.5).count(),
                    ratios.length,
                    Doubles.largest(ratios));
        }
        Table.row("%s | three at once | %.1f%% | | | |", name, percent(collect(TRIALS, this::triple)));
        Table.row(
                "%s | clean: no finding | %.1f%% | | | |",
                name,
                percent(collect(
                        TRIALS,
                        seed -> trials.run(List.of(), 1000 + (int) seed, 0)
                                .map(batch -> batch.findings().isEmpty()))));
        Table.row(
                "%s | outliers: no branch or device | %.1f%% | | | |",
                name,
                percent(collect(
                        TRIALS,
                        seed -> trials.run(List.of(), 2000 + (int) seed, OUTLIERS)
                                .map(batch -> batch.findings().stream()
                                        .allMatch(finding -> finding.cause().startsWith("meter"))))));
    }

    private Optional<Verdict> single(Cause.Kind kind, long seed) {
        Cause fault = trials.draw(kind, new SplittableRandom(seed));
        int noise = CauseTrials.noise(seed);
        return trials.run(List.of(fault), noise, 0)
                .filter(batch -> !trials.newlyBad(batch, noise).isEmpty())
                .map(batch -> {
                    boolean named = !batch.findings().isEmpty()
                            && trials.names(batch.findings().get(0), fault);
                    boolean certain = named
                            && batch.findings().get(0).indistinguishableFrom().isEmpty();
                    double ratio = certain ? trials.errorRatio(batch, noise) : Double.NaN;
                    return new Verdict(named, certain && Double.isNaN(ratio) ? Double.POSITIVE_INFINITY : ratio);
                });
    }

    private List<Cause> threeFarApart(SplittableRandom random) {
        List<Cause> faults = new ArrayList<>();
        BitSet taken = new BitSet();
        while (faults.size() < 3) {
            Cause fault = trials.draw(kinds.get(random.nextInt(kinds.size())), random);
            if (!taken.intersects(trials.near(fault, REACH))) {
                faults.add(fault);
                taken.or(trials.near(fault, REACH));
            }
        }
        return faults;
    }

    /** It counts if each fault makes a reading near it bad. */
    private Optional<Boolean> triple(long seed) {
        int noise = CauseTrials.noise(seed);
        return trials.run(threeFarApart(new SplittableRandom(seed)), noise, 0)
                .filter(batch -> {
                    BitSet bad = trials.newlyBad(batch, noise);
                    return batch.faults().stream()
                            .allMatch(fault -> trials.near(fault, REACH).intersects(bad));
                })
                .map(batch -> batch.faults().stream()
                        .allMatch(
                                fault -> batch.findings().stream().anyMatch(finding -> trials.names(finding, fault))));
    }

    /** On one thread, with three faults that last: an open branch, a stuck meter, and a turned PMU or else a scaled meter. */
    private String time() {
        SplittableRandom random = new SplittableRandom(1);
        CauseTrials.Batch batch = Stream.generate(() -> trials.run(
                        Stream.of(Cause.Kind.BRANCH_OPEN, kinds.get(2), Cause.Kind.METER_STUCK)
                                .map(kind -> trials.draw(kind, random))
                                .toList(),
                        0,
                        0))
                .flatMap(Optional::stream)
                .filter(found -> found.findings().size() >= 3)
                .findFirst()
                .orElseThrow();
        return time(batch.estimator(), batch.readings());
    }

    /** The number of frames, the time of each without a diagnosis and with one, and their ratio. */
    static String time(StateEstimator estimator, double[][] readings) {
        Set<Integer> counts = new HashSet<>();
        double[] seconds = Timing.bestOfEach(
                3, () -> estimator.estimate(Arrays.asList(readings).iterator(), estimate -> {}), () -> {
                    Diagnosis diagnosis = estimator.diagnosis();
                    estimator.estimate(Arrays.asList(readings).iterator(), estimate -> diagnosis.add("", estimate));
                    counts.add(diagnosis.findings().size());
                });
        if (counts.size() > 1 || counts.contains(0)) {
            throw new IllegalStateException("the findings have changed, or there are none");
        }
        int frames = readings.length;
        return String.format(
                Locale.ROOT,
                "%,d | %s | %s | %.2f",
                frames,
                Table.time(seconds[0] / frames),
                Table.time(seconds[1] / frames),
                seconds[1] / seconds[0]);
    }
}
