package dev.tieline.bench;

import dev.tieline.grid.Finding;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.simulation.FieldJob;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** On field data: how often a diagnosis names the true cause and its size, how often a correction does harm, and what it costs. */
final class FieldCauseBenchmark {
    private static final int TRIALS = Integer.getInteger("trials", 200);

    /** Each trial takes one of so many sites in turn. */
    private static final int SITES = Integer.getInteger("sites", 10);

    /** The properties {@code jobs} and {@code faults} are patterns that choose rows; {@code misses} prints what each trial that went wrong found. */
    private static final boolean PRINTS_MISSES = Boolean.getBoolean("misses");

    private final List<FieldSite> sites;

    /**
     * Of one trial.
     *
     * @param sized whether the size is within three of its standard deviations; null if the finding has none
     */
    private record Verdict(
            boolean right, boolean applied, @Nullable Boolean sized, boolean harmful) {}

    private FieldCauseBenchmark(Network network, FieldJob.Kind kind) {
        sites = LongStream.range(0, SITES)
                .parallel()
                .mapToObj(seed -> new FieldSite(network, kind, seed))
                .toList();
    }

    static void run(List<String> arguments) {
        Table.header("Grid", "Job", "Fault", "Batches", "Right", "Corrected", "Size within 3 deviations", "Harm");
        List<String> times = new ArrayList<>();
        for (Grid grid : Grid.chosen(arguments, "ieee118", "case_ACTIVSg2000", "case9241pegase")) {
            Network network = grid.read();
            for (FieldJob.Kind kind : List.of(FieldJob.Kind.SCADA, FieldJob.Kind.MIXED, FieldJob.Kind.PMU)) {
                if (kind.word().matches(System.getProperty("jobs", ".*"))) {
                    FieldCauseBenchmark benchmark = new FieldCauseBenchmark(network, kind);
                    String name = grid.name() + " | " + kind.word();
                    benchmark.rows(name);
                    if (isChosen("time")) {
                        times.add(name + " | " + benchmark.time());
                    }
                }
            }
            if (isChosen("time")) {
                Case lab = grid.scada(0.05);
                times.add(grid.name() + " | lab SCADA, 5% bad | "
                        + CauseBenchmark.time(lab.estimator(Case.HUBER), new double[][] {lab.readings()}));
            }
        }
        Table.header("Grid", "Job", "Frames", "A frame", "With the diagnosis", "Ratio");
        times.forEach(row -> Table.row("%s", row));
    }

    private static boolean isChosen(String row) {
        return row.matches(System.getProperty("faults", ".*"));
    }

    /** On one thread, with three faults that last. */
    private String time() {
        FieldSite site = sites.get(0);
        SplittableRandom random = new SplittableRandom(1);
        double[][] frames = Stream.generate(() -> site.run(
                        Stream.of(FieldFault.TRIP, FieldFault.SWAPPED_SIGN, FieldFault.TAP)
                                .flatMap(kind -> Stream.generate(() -> kind.draw(site, random))
                                        .flatMap(Optional::stream)
                                        .limit(1))
                                .map(drawn -> drawn.causes().get(0))
                                .toList(),
                        10,
                        0))
                .flatMap(Optional::stream)
                .filter(batch -> batch.findings().size() >= 3)
                .findFirst()
                .orElseThrow()
                .readings();
        return CauseBenchmark.time(site.estimator, frames);
    }

    private void rows(String name) {
        row(name, "none", this::healthy);
        Arrays.stream(FieldFault.values())
                .filter(fault -> fault.suits(sites.get(0)))
                .forEach(fault -> row(name, fault.name().toLowerCase(Locale.ROOT), seed -> faulty(fault, seed)));
    }

    private static void row(String name, String fault, LongFunction<Optional<Verdict>> trial) {
        if (isChosen(fault)) {
            List<Verdict> verdicts = CauseBenchmark.collect(TRIALS, trial);
            Table.row(
                    "%s | %s | %d | %d | %d | %d of %d | %d",
                    name,
                    fault,
                    verdicts.size(),
                    verdicts.stream().filter(Verdict::right).count(),
                    verdicts.stream().filter(Verdict::applied).count(),
                    verdicts.stream()
                            .filter(verdict -> Boolean.TRUE.equals(verdict.sized))
                            .count(),
                    verdicts.stream().filter(verdict -> verdict.sized != null).count(),
                    verdicts.stream().filter(Verdict::harmful).count());
        }
    }

    private FieldSite site(long seed) {
        return sites.get((int) (seed % SITES));
    }

    /** It is right if no meter is left out, and no branch switched. */
    private Optional<Verdict> healthy(long seed) {
        return site(seed)
                .run(List.of(), 0, SITES + seed)
                .map(batch -> judge(
                        seed,
                        batch,
                        new FieldFault.Drawn(List.of(), 0),
                        batch.findings().stream()
                                .noneMatch(finding ->
                                        finding.applied() && finding.cause().matches("(meter|branch)_.*")),
                        null));
    }

    private Optional<Verdict> faulty(FieldFault kind, long seed) {
        FieldSite site = site(seed);
        return kind.draw(site, new SplittableRandom(seed))
                .flatMap(drawn -> site.run(drawn.causes(), drawn.onset()).map(batch -> {
                    List<Finding> findings = batch.findings();
                    Cause fault = drawn.causes().get(0);
                    if (kind == FieldFault.SPLIT_BUS || kind == FieldFault.TWO_ADJACENT) {
                        boolean named = drawn.causes().stream()
                                .allMatch(each -> findings.stream().anyMatch(finding -> names(site, finding, each)));
                        return judge(
                                seed,
                                batch,
                                drawn,
                                named
                                        || findings.stream()
                                                .anyMatch(finding -> isUnexplainedAt(site, finding, drawn.causes())),
                                null);
                    }
                    boolean right = !findings.isEmpty()
                            && names(site, findings.get(0), fault)
                            && findings.stream()
                                            .filter(finding -> isOf(site, finding, fault))
                                            .count()
                                    <= 1;
                    boolean sized = right
                            && isOf(site, findings.get(0), fault)
                            && findings.get(0).sizeStd() > 0;
                    return judge(
                            seed,
                            batch,
                            drawn,
                            right,
                            !sized
                                    ? null
                                    : Math.abs(Quantities.wrap(findings.get(0).size()
                                                    - fault.at(findings.get(0).lastFrame())
                                                            .size()))
                                            < 3 * findings.get(0).sizeStd());
                }));
    }

    private static boolean isOf(FieldSite site, Finding finding, Cause fault) {
        return finding.cause().equals(fault.kind().word()) && finding.subject().equals(site.id(fault));
    }

    private static boolean names(FieldSite site, Finding finding, Cause fault) {
        return isOf(site, finding, fault)
                || finding.indistinguishableFrom()
                        .contains(new Finding.Alternative(fault.kind().word(), site.id(fault)));
    }

    /** Whether a cluster has a bus of one of the faults. */
    private static boolean isUnexplainedAt(FieldSite site, Finding finding, List<Cause> faults) {
        List<String> cluster = List.of(finding.detail().split(" ", -1));
        return finding.cause().equals("unexplained")
                && faults.stream()
                        .filter(fault -> !fault.kind().isOfMeter())
                        .flatMap(fault -> fault.kind().isOfBus()
                                ? Stream.of(fault.subject())
                                : Stream.of(site.network.branches().get(fault.subject()))
                                        .flatMap(branch -> Stream.of(branch.from(), branch.to())))
                        .anyMatch(bus ->
                                cluster.contains(site.network.buses().get(bus).id()));
    }

    /** Harm is a wrong branch switched, or a largest error that rises by over a quarter. */
    private Verdict judge(
            long seed, FieldSite.Batch batch, FieldFault.Drawn drawn, boolean right, @Nullable Boolean sized) {
        FieldSite site = site(seed);
        List<Finding> applied =
                batch.findings().stream().filter(Finding::applied).toList();
        double ratio = site.errorRatio(batch);
        Verdict verdict = new Verdict(
                right,
                !applied.isEmpty(),
                sized,
                ratio > 1.25
                        || applied.stream()
                                .anyMatch(finding -> finding.cause().startsWith("branch")
                                        && drawn.causes().stream().noneMatch(fault -> isOf(site, finding, fault))));
        if (PRINTS_MISSES
                && (!right
                        || verdict.harmful
                        || Boolean.FALSE.equals(sized)
                        || (drawn.causes().isEmpty() && !batch.findings().isEmpty()))) {
            System.err.printf(
                    Locale.ROOT,
                    "Seed %d, %s, error times %.2f, from frame %d: %s%n",
                    seed,
                    verdict,
                    ratio,
                    drawn.onset(),
                    drawn.causes().stream()
                            .map(fault -> fault.kind().word() + ":" + site.id(fault) + "="
                                    + (float) fault.at(FieldSite.FRAMES - 1).size() + fault.parts())
                            .toList());
            batch.findings().stream()
                    .limit(4)
                    .forEach(finding -> System.err.printf(
                            Locale.ROOT,
                            "    %d-%d, %.0f, %s: %s, within %.2g%n",
                            finding.firstFrame(),
                            finding.lastFrame(),
                            finding.misfit(),
                            finding.applied() ? "applied" : "left",
                            finding,
                            finding.sizeStd()));
        }
        return verdict;
    }
}
