package dev.tieline.bench;

import com.fasterxml.jackson.jr.ob.JSON;
import dev.tieline.cli.internal.report.Chart;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.Tracker;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.text.Source;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.channels.ChannelTable;
import dev.tieline.live.internal.net.Sockets;
import dev.tieline.live.internal.run.Replay;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code tieline live} with default settings and zero injections, on the field pmu job, which this process replays to it. */
final class LiveBenchmark {
    /** The replay goes round so many frames. */
    private static final int DISTINCT = 512;

    private static final int SUSTAINED_SECONDS = Integer.getInteger("seconds", 600);
    private static final int TRIAL_SECONDS = 30;
    private static final List<Integer> RATES = List.of(240, 120, 100, 60, 50, 40, 30, 25, 20, 15, 10, 5);

    private final Grid grid;
    private final FieldJob job;
    private final JobFiles files;
    private final ChannelTable table;

    /** What a Tracker takes for each frame with the machine to itself, in ascending order; and its objective. */
    private final double[] alone = new double[DISTINCT];

    private final double[] objectives = new double[DISTINCT];

    private LiveBenchmark(Grid grid) throws IOException {
        this.grid = grid;
        Network network = grid.read();
        job = FieldJob.of(network, FieldJob.Kind.PMU, DISTINCT, 1).orElseThrow();
        files = new JobFiles(grid, "field-pmu");
        table = new ChannelTable(
                new Source(files.meters, null, null, System.err::println), Measurements.read(files.meters, network));
        Tracker tracker = StateEstimator.builder(network, job.meters())
                .zeroInjection(network.passiveBuses())
                .tracker();
        double[] voltages = new double[2 * network.buses().size()];
        boolean[] bad = new boolean[job.meters().size()];
        // The first quarter comes twice, for the compiler.
        for (int turn = 0; turn < DISTINCT * 5 / 4; turn++) {
            int k = turn % DISTINCT;
            alone[k] = Timing.once(() -> tracker.update(job.frames()[k], voltages, bad));
            objectives[k] = tracker.details().objective();
        }
        Arrays.sort(alone);
    }

    static void run(List<String> arguments) throws IOException, InterruptedException {
        Table.header(
                "Grid",
                "Frames a second",
                "Seconds",
                "Skipped or partial",
                "Latency, median",
                "99th percentile",
                "The Tracker's in the run",
                "Ratio",
                "A Tracker's alone",
                "Live heap, at each fifth",
                "Objectives over 2e-4 from that Tracker's");
        List<Grid> grids = Grid.chosen(arguments, "case_ACTIVSg2000", "case9241pegase");
        new LiveBenchmark(grids.get(0)).holds(60, SUSTAINED_SECONDS);
        for (Grid grid : grids.subList(1, grids.size())) {
            LiveBenchmark benchmark = new LiveBenchmark(grid);
            double most = 1.25 * Runtime.getRuntime().availableProcessors() / benchmark.alone[DISTINCT / 2];
            for (int rate : RATES) {
                if (rate <= most && benchmark.holds(rate, TRIAL_SECONDS)) {
                    break;
                }
            }
        }
    }

    /** Runs, prints a row, and says whether every frame was whole and had its result. */
    private boolean holds(int rate, int seconds) throws IOException, InterruptedException {
        Path out = Files.createTempDirectory(Processes.scratch(), "live");
        long count = (long) rate * seconds;
        List<String> heaps = new CopyOnWriteArrayList<>();
        try (Replay replay =
                new Replay(table, new Rate(rate), Sockets.local("", "0"), warning -> Table.line("%s", warning))) {
            List<Object> command = new ArrayList<>(List.of(
                    Case.root().resolve("tieline"),
                    "live",
                    grid.source(),
                    "--measurements",
                    files.meters,
                    "--zero-injection=auto",
                    "--frame-count",
                    count,
                    "--out",
                    out));
            replay.endpoints().forEach(endpoint -> command.add("--connect=" + endpoint));
            Process live = Processes.builder(command.toArray())
                    .redirectOutput(Processes.scratch().resolve("live.log").toFile())
                    .start();
            Thread caller = Thread.currentThread();
            CompletableFuture<Void> unstarted = live.onExit().thenRun(() -> {
                if (live.exitValue() > 1) {
                    caller.interrupt();
                }
            });
            try {
                replay.play(LongStream.range(0, count).iterator(), k -> {
                    if (seconds > TRIAL_SECONDS && k % (count / 5) == count / 10) {
                        new Thread(() -> heaps.add(liveHeap(live))).start();
                    }
                    return job.frames()[(int) (k % DISTINCT)];
                });
                live.waitFor(5, TimeUnit.SECONDS);
            } finally {
                live.destroy();
                unstarted.join();
            }
            return report(out, rate, seconds, heaps);
        } finally {
            try (Stream<Path> all = Files.walk(out)) {
                for (Path file : all.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(file);
                }
            }
        }
    }

    /** After a full collection, whose pause is in the latency. */
    private static String liveHeap(Process live) {
        try {
            Process count = new ProcessBuilder(
                            Path.of(System.getProperty("java.home"), "bin", "jcmd")
                                    .toString(),
                            "-J-XX:TieredStopAtLevel=1",
                            String.valueOf(live.pid()),
                            "GC.class_histogram")
                    .start();
            Matcher total = Pattern.compile("Total +\\d+ +(\\d+)")
                    .matcher(new String(count.getInputStream().readAllBytes(), StandardCharsets.UTF_8));
            return total.find() ? Chart.format("%.1f MB", Long.parseLong(total.group(1)) / 1e6) : "unknown";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private boolean report(Path out, int rate, int seconds, List<String> heaps) throws IOException {
        Map<?, ?> live = (Map<?, ?>) Objects.requireNonNull(
                JSON.std.mapFrom(out.resolve("summary.json").toFile()).get("live"));
        List<String> rows = new ArrayList<>();
        try (Stream<Path> all = Files.walk(out)) {
            for (Path file : all.filter(path -> path.endsWith("frames.csv")).toList()) {
                Files.readAllLines(file).stream().skip(1).forEach(rows::add);
            }
        }
        Collections.sort(rows);
        long lacking = (long) rate * seconds - rows.size();
        for (Object stream : (List<?>) Objects.requireNonNull(live.get("streams"))) {
            lacking += (long) number(stream, "missing");
        }
        // A few may differ: the angle of a current of zero is mere rounding, yet it can count in an objective.
        double[] apart = IntStream.range(0, lacking == 0 ? rows.size() : 0)
                .mapToDouble(k ->
                        Math.abs(Double.parseDouble(rows.get(k).split(",", -1)[3]) / objectives[k % DISTINCT] - 1))
                .toArray();
        long others = Arrays.stream(apart).filter(share -> !(share <= 2e-4)).count();
        double slow = number(live.get("latency_seconds"), "p99");
        double own = number(live.get("tracker_seconds"), "p99");
        Table.row(
                "%s | %d | %d | %d | %s | %s | %s | %.2fx | %s | %s | %d",
                grid.name(),
                rate,
                seconds,
                lacking,
                Table.time(number(live.get("latency_seconds"), "median")),
                Table.time(slow),
                Table.time(own),
                slow / own,
                Table.time(alone[DISTINCT * 99 / 100]),
                String.join(", ", heaps),
                others);
        if (others > rows.size() / 100) {
            throw new IllegalStateException("over a hundredth of the replayed frames differ from a Tracker's");
        }
        return lacking == 0;
    }

    private static double number(@Nullable Object object, String name) {
        return object instanceof Map<?, ?> members && members.get(name) instanceof Number value
                ? value.doubleValue()
                : Double.NaN;
    }
}
