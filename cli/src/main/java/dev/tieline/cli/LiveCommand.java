package dev.tieline.cli;

import dev.tieline.cli.internal.report.LivePage;
import dev.tieline.cli.internal.report.Report;
import dev.tieline.cli.internal.report.Summary;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.Tracker;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.channels.ChannelTable;
import dev.tieline.live.internal.files.Journal;
import dev.tieline.live.internal.files.Recorder;
import dev.tieline.live.internal.net.Endpoint;
import dev.tieline.live.internal.net.Health;
import dev.tieline.live.internal.net.Sockets;
import dev.tieline.live.internal.run.Live;
import dev.tieline.live.internal.run.Monitor;
import dev.tieline.live.internal.run.Warnings;
import dev.tieline.live.internal.solving.Skipped;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Streams in, voltages and bad meters out. */
@Command(
        name = "live",
        description =
                "Estimates from IEEE C37.118 streams as they arrive, until --frame-count or a signal. C37.118 has no authentication: keep it in a network that you trust.",
        footer = {
            "%nExample:",
            "  tieline live --connect pdc.example:4712/1 --list > meters.csv",
            "  tieline live grid.m --measurements meters.csv --connect pdc.example:4712/1 --http 8080 --out out"
        })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class LiveCommand extends Subcommand {
    static final String MEASUREMENTS =
            "As for estimate, with the columns station and channel. Without those, replay and live agree on names of their own.";

    private static final String ON_LOOPBACK = " On 127.0.0.1, unless an address is given; 0 is any free port.";
    private static final double LONGEST_WAIT = 60;

    @Option(names = "--measurements", required = true, paramLabel = "FILE", description = MEASUREMENTS)
    Path meterFile;

    @Mixin
    StreamOptions streams = new StreamOptions();

    @Option(
            names = "--wait",
            paramLabel = "SECONDS",
            description =
                    "How long a frame waits for its parts, from the arrival of the first. Default ${DEFAULT-VALUE}.")
    double wait = 0.1;

    @Option(
            names = "--frame-count",
            paramLabel = "N",
            description = "Ends after so many frames. Default: only on a signal.")
    long frameCount = Long.MAX_VALUE;

    @Option(
            names = "--http",
            paramLabel = "[ADDRESS:]PORT",
            description = "Serves a page, /state.json and /metrics." + ON_LOOPBACK)
    @Nullable
    String http;

    @Option(
            names = "--serve",
            paramLabel = "[ADDRESS:]PORT",
            description = "Serves the estimated voltages by C37.118." + ON_LOOPBACK)
    @Nullable
    String serve;

    @Mixin
    OutputOptions output = new OutputOptions();

    @Mixin
    MeterInput meters = new MeterInput();

    @Mixin
    DiagnosisOptions causes = new DiagnosisOptions();

    @Option(names = "--correct", hidden = true)
    boolean wantsCorrection;

    @Option(names = "--report", description = "Also writes report.html, at the end.")
    boolean wantsReport;

    @Mixin
    EstimatorOptions choices = new EstimatorOptions();

    @Mixin
    GridInput input = new GridInput();

    private final CompletableFuture<Boolean> stopped = new CompletableFuture<>();

    static String connecting(List<String> endpoints) {
        return "--connect " + String.join(" --connect ", endpoints);
    }

    /** As a signal does. Any thread may call this. */
    void stop() {
        stopped.complete(true);
    }

    @Override
    public Integer call() throws Exception {
        if (!(wait >= 0 && wait <= LONGEST_WAIT) || frameCount < 1) {
            throw new IllegalArgumentException(
                    frameCount < 1
                            ? "--frame-count must be at least 1"
                            : "--wait is from 0 to 60 seconds, such as 0.1");
        }
        if (wantsCorrection) {
            throw new IllegalArgumentException(
                    "--correct goes through the frames twice, which a stream does not allow: give --diagnose");
        }
        return GracefulEnd.of(this::run, this::stop);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // To stop cannot fail.
    private int run() throws IOException, InterruptedException {
        long begin = System.nanoTime();
        List<Endpoint> endpoints = streams.endpoints();
        InetSocketAddress pageAt = http == null ? null : Sockets.local("--http", http);
        InetSocketAddress voltagesAt = serve == null ? null : Sockets.local("--serve", serve);
        Settings settings = choices.settings().withSolver(Solver.CENTRAL);
        Warnings warnings = new Warnings(this::warn);
        ReadOptions options = input.options(warnings);
        ChannelTable table = input.channels(meterFile, options);
        table.check(warnings);
        Measurements measurements = table.measurements;
        Network network = table.network();
        StateEstimator.Builder builder =
                choices.builder(measurements, meters, input, options).settings(settings);
        Areas areas = choices.areas(network, input, options);
        if (choices.settings().solver().orElseThrow() != Solver.CENTRAL) {
            warnings.accept("live frames are estimated centrally, so --areas only colours the drawing.");
        }
        ResultRows rows =
                new ResultRows(network, network.buses().size(), measurements, output.isNpy(), output.extras());
        long read = System.nanoTime();
        StateEstimator estimator = builder.prepare();
        estimator.warnings().forEach(warnings);
        Tracker tracker = builder.tracker();
        Monitor monitor = new Monitor(measurements, endpoints, warnings);
        Map<Phases.Phase, Long> before =
                Map.of(Phases.Phase.READ, read - begin, Phases.Phase.PREPARE, System.nanoTime() - read);
        LiveSummary digest = new LiveSummary(
                monitor,
                estimator,
                described(settings, estimator),
                wantsReport
                        ? new Report(input.name(), network, measurements.meters(), measurements.controls(), areas)
                        : null,
                before,
                news -> print("%s", news));
        try (Live live = new Live(table, monitor)) {
            stopped.thenRun(live::stop);
            if (causes.isWanted) {
                live.diagnose(estimator.diagnosis(table.devices(), causes.modelTolerance));
            }
            String page =
                    pageAt == null ? null : live.serveHttp(pageAt, new LivePage(input.name(), monitor, areas).routes());
            List<String> served = voltagesAt == null ? null : live.serveVoltages(voltagesAt);
            Recorder recorder =
                    new Recorder(new Journal(output.out, rows, input.files), monitor.skipped, digest, warnings);
            if (page != null) {
                print("The page is %s", page);
            }
            if (served != null) {
                print("The voltages are served: %s", connecting(served));
            }
            live.run(
                    tracker,
                    new Live.Options(
                            streams.request(), Math.round(wait * Times.SECOND), frameCount, settings.threads()),
                    recorder,
                    estimate -> rows.format("", estimate));
            return conclude(digest.summary, monitor, recorder.isComplete());
        }
    }

    private Map<String, Object> described(Settings settings, StateEstimator estimator) {
        Map<String, Object> described = choices.describe(settings, estimator, meters);
        described.put("diagnose", causes.isWanted);
        described.put("model_tolerance", causes.modelTolerance);

        described.put("wait", wait);
        return described;
    }

    private int conclude(Summary summary, Monitor monitor, boolean isWritten) {
        List<String> faults = new ArrayList<>(summary.faults());
        long skipped = Stream.of(Skipped.Reason.values())
                .filter(reason -> reason != Skipped.Reason.NO_DATA)
                .mapToLong(monitor.skipped::count)
                .sum();
        if (skipped > 0) {
            faults.add(Summary.count(skipped, "frame") + " skipped" + (isWritten ? ": see skipped.csv." : "."));
        }
        if (!isWritten) {
            faults.add(
                    "the disk refused the last of skipped.csv and the summary. The frames that are written are whole.");
        }
        if (monitor.estimated() + skipped == 0) {
            faults.add("no frame came.");
        }
        faults.forEach(fault -> spec.commandLine().getErr().println("tieline: " + fault));
        if (summary.frames() > 0) {
            summary.findings().ifPresent(found -> found.lines(summary.frames()).forEach(line -> print("%s", line)));
            summary.lines(monitor.measurements.meters()).forEach(line -> print("%s", line));
        }
        if (monitor.estimated() > 0) {
            LivePage.pace(monitor).forEach(sentence -> print("%s", sentence));
        }
        for (Health stream : monitor.streams) {
            print(
                    "%s: %s",
                    stream.endpoint,
                    Stream.of(Health.Count.values())
                            .filter(count -> count == Health.Count.PARTS || stream.get(count) > 0)
                            .map(count ->
                                    String.format(Locale.ROOT, "%s %,d", ResultRows.word(count), stream.get(count)))
                            .collect(Collectors.joining(", ")));
        }
        print("Results are in %s", output.out);
        return faults.isEmpty() ? Main.OK : Main.INCOMPLETE;
    }
}
