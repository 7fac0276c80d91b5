package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.io.internal.results.HistoryFile;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** What a day of a control centre costs: a grid that changes, the note on uncertain frames, and a historian's long export. */
final class DayBenchmark {
    private static final int FRAMES = 130;
    private static final List<String> PARTS = List.of("switching", "uncertain", "export");

    private DayBenchmark() {}

    static void run(List<String> chosen) throws IOException {
        Predicate<String> wanted = part -> Collections.disjoint(chosen, PARTS) || chosen.contains(part);
        Table.header("Grid", "Work", "Tieline", "Beside", "Its time", "Ratio");
        for (Grid grid : Grid.chosen(
                chosen.stream().filter(word -> !PARTS.contains(word)).toList(), "case9241pegase", "case_ACTIVSg2000")) {
            if (wanted.test("switching")) {
                switching(grid.name(), ChangingJob.of(grid.read(), FRAMES));
            }
            for (FieldJob.Kind kind : wanted.test("uncertain") ? FieldJob.Kind.values() : new FieldJob.Kind[0]) {
                uncertain(grid, kind);
            }
        }
        if (wanted.test("export")) {
            double tenth = export(HistoryFile.SECONDS / 10);
            PeerBenchmark.row(
                    "ieee118",
                    "A long export of a day in a heap of 512 MB",
                    export(HistoryFile.SECONDS),
                    "a tenth of it",
                    tenth);
        }
    }

    private static Runnable batch(StateEstimator estimator, double[][] frames) {
        return () -> estimator.estimate(Arrays.asList(frames).iterator(), estimate -> {
            if (estimate.status() == Status.NOT_CONVERGED) {
                throw new IllegalStateException("a frame did not converge");
            }
        });
    }

    private static void switching(String name, ChangingJob job) throws IOException {
        StateEstimator moving =
                job.builder(job.network(), Case.HUBER).controls(job.controls()).prepare();
        List<GridEstimate> found = Case.estimates(moving, job.frames());
        Map<String, Long> counts = moving.statistics();
        for (int k = FRAMES - 1; k > 0; k -= FRAMES / 3) {
            GridEstimate fresh = job.builder(found.get(k).network(), Case.HUBER)
                    .prepare()
                    .estimate(Arrays.copyOf(job.frames()[k], job.meters().size()));
            Timing.agreeInObjective("a fresh estimate", found.get(k).objective(), fresh.objective());
        }
        double[] seconds = Timing.bestOfEach(
                1,
                batch(moving, job.frames()),
                batch(job.builder(job.network(), Case.HUBER).prepare(), job.fixed()));
        PeerBenchmark.row(
                name,
                Chart.format(
                        "Field scada, taps and breakers moving (%d in lanes, %d prepared)",
                        counts.getOrDefault("frames_lanes", 0L), counts.getOrDefault("preparations", 0L)),
                seconds[0] / FRAMES,
                "the fixed grid",
                seconds[1] / FRAMES);
        PeerBenchmark.row(
                name,
                "The same",
                seconds[0] / FRAMES,
                "power-grid-model, plain WLS, if it is installed and solves the job",
                PowerGridModel.changing(job));
    }

    /** The share is timed inside the batch, as it is less than runs differ by. */
    private static void uncertain(Grid grid, FieldJob.Kind kind) {
        Network network = grid.read();
        FieldJob job = FieldJob.of(network, kind, FRAMES, 1).orElseThrow();
        BitSet passive = new BitSet();
        Arrays.stream(network.passiveBuses()).forEach(passive::set);
        GridModel model = new Preparation(
                        new Topology(network),
                        job.meters(),
                        new ModelOptions(passive, List.of(), Map.of(), false, false),
                        SolverContext.central(Case.HUBER),
                        false)
                .model();
        double[] noting = new double[1];
        List<Estimate> found = new ArrayList<>();
        double whole = 0;
        for (int round = 0; round < 3; round++) {
            noting[0] = 0;
            found.clear();
            whole = Timing.once(() -> Batches.run(
                    model,
                    (estimates, frames) -> {
                        List<Estimate> noted = new ArrayList<>();
                        noting[0] += Timing.once(() -> noted.addAll(model.annotated(estimates, frames)));
                        return noted;
                    },
                    Case.HUBER,
                    Arrays.asList(job.frames()).iterator(),
                    (frame, estimate) -> found.add(estimate)));
        }
        int[] uncertain = Ints.where(FRAMES, k -> found.get(k).notes().contains(Notes.UNCERTAIN));
        double least = Arrays.stream(uncertain)
                .limit(16)
                .mapToDouble(k -> largest(model.deviations(found.get(k).state(), job.frames()[k])))
                .min()
                .orElse(Double.NaN);
        PeerBenchmark.row(
                grid.name(),
                Chart.format(
                        "Field %s (%d frames uncertain, by %.3f pu or more)", kind.word(), uncertain.length, least),
                whole / FRAMES,
                "without that note",
                (whole - noting[0]) / FRAMES);
    }

    private static double largest(double[] deviations) {
        return IntStream.range(0, deviations.length)
                .mapToDouble(i -> i % 2 == 0 ? deviations[i] : Math.toRadians(deviations[i]))
                .filter(Double::isFinite)
                .max()
                .orElse(0);
    }

    /** The whole command's seconds, for so many frames of field scada that are sorted by tag. */
    private static double export(int frames) throws IOException {
        try (JobFiles job = new JobFiles(new Grid("ieee118"), "field-scada")) {
            List<Meter> meters = job.simulated.meters();
            double[] exact = job.frames(1, 0)[0];
            Random noise = new Random(1);
            Path history = Processes.scratch().resolve("history.csv");
            Path out = Processes.scratch().resolve("out");
            Files.deleteIfExists(history);
            HistoryFile.write(
                    history,
                    meters.stream().map(Meter::id).toList(),
                    frames,
                    (frame, tag) -> exact[tag] + meters.get(tag).sigma() * noise.nextGaussian());
            long start = System.nanoTime();
            Processes.run(
                    Map.of("TIELINE_OPTS", "-Xmx512m"),
                    Case.root().resolve("tieline"),
                    "estimate",
                    "ieee118",
                    "--measurements",
                    job.meters,
                    "--frames",
                    history,
                    "--every",
                    HistoryFile.SECONDS / frames,
                    "--zero-injection",
                    "auto",
                    "--format",
                    "npy",
                    "--out",
                    out);
            double seconds = (System.nanoTime() - start) / 1e9;
            if (Files.readAllLines(out.resolve("frames.csv")).size() != frames + 1) {
                throw new IllegalStateException("frames are lost");
            }
            Table.row(
                    "ieee118 | %,d frames, %.2f GB | %s | | |", frames, Files.size(history) / 1e9, Table.time(seconds));
            Files.delete(history);
            Files.delete(out.resolve("state.npy"));
            return seconds;
        }
    }
}
