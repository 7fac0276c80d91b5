package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** The default method beside the last release. */
final class ReleaseBenchmark {
    private static final List<String> PARTS = List.of("files", "tracking", "areas", "bad", "command", "million");

    private final JobFiles job;
    private final Path release;

    private ReleaseBenchmark(JobFiles job, Path release) {
        this.job = job;
        this.release = release;
    }

    static void run(List<String> arguments) throws IOException {
        Path release = ReleaseRuns.checkout();
        Table.header("Grid", "Work", "Tieline", "Beside", "Its time", "Ratio");
        Predicate<String> wanted = part -> Collections.disjoint(arguments, PARTS) || arguments.contains(part);
        if (wanted.test("command")) {
            WholeCommand.example(release);
        }
        for (Grid grid : Grid.chosen(
                arguments.stream().filter(word -> !PARTS.contains(word)).toList(),
                "case9241pegase",
                "case13659pegase")) {
            try (JobFiles job = new JobFiles(grid)) {
                new ReleaseBenchmark(job, release).measure(wanted);
            }
            if (wanted.test("command")) {
                WholeCommand.field(release, grid);
            }
        }
        if (wanted.test("million")) {
            String tile = Grid.chosen(List.of(), "case1354pegase").get(0).source();
            row(
                    "tiles",
                    "A million buses, 1% bad, a frame of a batch, in 8 GB",
                    ReleaseRuns.drive(Case.root(), "-Xms8g -Xmx8g", "million", 1, tile),
                    "the release",
                    ReleaseRuns.drive(release, "-Xms8g -Xmx8g", "million", 1, tile));
        }
    }

    private void measure(Predicate<String> wanted) throws IOException {
        double[][] frames = job.frames(512, 0.01);
        if (wanted.test("files")) {
            files(frames);
        }
        if (wanted.test("tracking")) {
            tracking(job.npy(Arrays.copyOf(frames, 200)));
        }
        if (wanted.test("areas")) {
            areas(job.npy(Arrays.copyOf(frames, 16)));
        }
        if (wanted.test("bad")) {
            manyBad(job.npy(job.frames(32, 0.1)));
        }
    }

    private void files(double[][] frames) throws IOException {
        JobFiles.Timed ours = job.furtherFrame(Case.root(), frames, "csv", 2, "--method=huber");
        JobFiles.Timed theirs = job.furtherFrame(release, frames, "csv", 2, "--method=huber");
        Timing.agreeInObjective("the release", ours.objective(), theirs.objective());
        PeerBenchmark.row(
                job.grid.name(),
                "Command line, CSV to CSV, two threads, each further frame",
                ours.seconds(),
                "the release",
                theirs.seconds());
    }

    private void tracking(Path stream) throws IOException {
        Map<String, Double> tracking = drive(Case.root(), "", "tracking", 1, stream);
        row(
                Chart.format(
                        "Tracking, 99th percentile (%.0f bytes a frame)", tracking.getOrDefault("bytes", Double.NaN)),
                tracking,
                "the release",
                drive(release, "", "tracking", 1, stream));
    }

    private void areas(Path few) throws IOException {
        Map<String, Double> areas = drive(Case.root(), "", "areas", 1, few);
        row(
                "By " + Grid.areas(job.simulated.network()).names().size() + " areas",
                areas,
                "the release",
                drive(release, "", "areas", 1, few));
        row("The same on two threads", drive(Case.root(), "", "areas", 2, few), "one thread", areas);
    }

    private void manyBad(Path worse) throws IOException {
        for (String flag : List.of("", "-Dtieline.simd=plain")) {
            row(
                    flag.isEmpty() ? "10% bad" : "10% bad, without the Vector API",
                    drive(Case.root(), flag, "batch", 1, worse),
                    "the release",
                    drive(release, flag, "batch", 1, worse));
        }
    }

    private void row(String work, Map<String, Double> ours, String other, Map<String, Double> theirs) {
        row(job.grid.name(), work, ours, other, theirs);
    }

    private static void row(
            String grid, String work, Map<String, Double> ours, String other, Map<String, Double> theirs) {
        Timing.agreeInObjective(
                other, ours.getOrDefault("objective", Double.NaN), theirs.getOrDefault("objective", Double.NaN));
        PeerBenchmark.row(
                grid,
                work,
                ours.getOrDefault("seconds", Double.NaN),
                other,
                theirs.getOrDefault("seconds", Double.NaN));
    }

    /** Runs the driver on a checkout's libraries. */
    private Map<String, Double> drive(Path checkout, String flag, String work, int threads, Path frames)
            throws IOException {
        return ReleaseRuns.drive(checkout, flag, work, threads, job.grid.source(), job.meters, frames);
    }
}
