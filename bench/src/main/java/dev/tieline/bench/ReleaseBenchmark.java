package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The default method on phasors, beside the last release. */
final class ReleaseBenchmark {
    private final JobFiles job;
    private final Path release;

    private ReleaseBenchmark(JobFiles job, Path release) {
        this.job = job;
        this.release = release;
    }

    static void run(List<String> arguments) throws IOException {
        Path release = ReleaseRuns.checkout();
        Table.header("Grid", "Work", "Tieline", "Beside", "Its time", "Ratio");
        for (Grid grid : Grid.chosen(arguments, "case9241pegase", "case13659pegase")) {
            try (JobFiles job = new JobFiles(grid)) {
                new ReleaseBenchmark(job, release).measure();
            }
        }
    }

    private void measure() throws IOException {
        double[][] frames = job.frames(512, 0.01);
        JobFiles.Timed ours = job.furtherFrame(Case.root(), frames, "csv", 2, "--method=huber");
        JobFiles.Timed theirs = job.furtherFrame(release, frames, "csv", 2, "--method=huber");
        Timing.agreeInObjective("the release", ours.objective(), theirs.objective());
        PeerBenchmark.row(
                job.grid.name(),
                "Command line, CSV to CSV, two threads, each further frame",
                ours.seconds(),
                "the release",
                theirs.seconds());
        Path stream = job.npy(Arrays.copyOf(frames, 200));
        Map<String, Double> tracking = drive(Case.root(), "", "tracking", 1, stream);
        row(
                Chart.format(
                        "Tracking, 99th percentile (%.0f bytes a frame)", tracking.getOrDefault("bytes", Double.NaN)),
                tracking,
                "the release",
                drive(release, "", "tracking", 1, stream));
        Path few = job.npy(Arrays.copyOf(frames, 16));
        Map<String, Double> areas = drive(Case.root(), "", "areas", 1, few);
        row(
                "By " + Grid.areas(job.simulated.network()).names().size() + " areas",
                areas,
                "the release",
                drive(release, "", "areas", 1, few));
        row("The same on two threads", drive(Case.root(), "", "areas", 2, few), "one thread", areas);
        Path worse = job.npy(job.frames(32, 0.1));
        for (String flag : List.of("", "-Dtieline.simd=plain")) {
            row(
                    flag.isEmpty() ? "10% bad" : "10% bad, without the Vector API",
                    drive(Case.root(), flag, "batch", 1, worse),
                    "the release",
                    drive(release, flag, "batch", 1, worse));
        }
    }

    private void row(String work, Map<String, Double> ours, String other, Map<String, Double> theirs) {
        Timing.agreeInObjective(
                other, ours.getOrDefault("objective", Double.NaN), theirs.getOrDefault("objective", Double.NaN));
        PeerBenchmark.row(
                job.grid.name(),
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
