package dev.tieline.cli;

import dev.tieline.cli.internal.report.FrameOutcome;
import dev.tieline.cli.internal.report.Summary;
import dev.tieline.distributed.AreaEstimator;
import dev.tieline.distributed.ControlArea;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.grid.Meter;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.injections.ZeroInjection;
import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.ResultFiles;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** One operator's process. */
@Command(
        name = "area",
        description =
                "Estimates one area's frames together with the other areas' processes, and writes its own buses and meters.",
        footer = {
            "%nExample, with each area in a terminal of its own:",
            "  tieline split ieee118 --measurements sim/measurements.csv --areas 2 --out areas",
            "  tieline area areas/1 --out out/1",
            "  tieline area areas/2 --out out/2"
        })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class AreaCommand extends Subcommand {
    /** gRPC would log a stack trace for each bad message of a peer's. Held here, as a logger that is collected forgets its level. */
    private static final Logger GRPC = Logger.getLogger("io.grpc");

    @Parameters(
            paramLabel = "FOLDER",
            description = "The area's folder, as 'tieline split' or 'tieline folder' writes it.")
    Path folder;

    @Mixin
    OutputOptions output = new OutputOptions();

    @Mixin
    MethodOptions method = new MethodOptions();

    @Option(names = "--zero-injection", paramLabel = "none|auto|FILE", description = MeterInput.ZERO_INJECTION)
    String zeroInjection = "none";

    @Option(
            names = "--timeout",
            paramLabel = "SECONDS",
            description =
                    "How long to wait for another area to start, answer or return, before going on without it. Default 60.")
    double timeout = 60;

    private final Phases phases = new Phases();
    private final Summary summary = new Summary();
    private final List<Path> inputs = new ArrayList<>();

    @Override
    public Integer call() throws IOException {
        GRPC.setLevel(Level.OFF);
        Settings settings = method.settings().withSolver(Solver.ADMM);
        if (output.extras().contains(ResultRows.Extra.DEVIATIONS)) {
            throw new IllegalArgumentException("--write deviations needs the whole grid, which no area has");
        }
        phases.enter(Phases.Phase.READ);
        ControlArea area = ControlArea.read(folder, this::note);
        area.framesFile().ifPresent(inputs::add);
        Measurements measurements = area.measurements().orElse(null);
        List<Meter> meters = measurements == null ? List.of() : measurements.meters();
        phases.enter(Phases.Phase.PREPARE);
        int[] held = zeroInjection(area);
        AreaEstimator estimator = AreaEstimator.of(area)
                .withSettings(settings)
                .withZeroInjection(held)
                .withTimeout(Duration.ofNanos((long) (timeout * 1e9)))
                .withWarnings(this::note);
        try (OutputFolder staging = new OutputFolder(output.out, inputs, this::note);
                FinishedFrames progress = new FinishedFrames(output.out);
                ShutdownNotice notice = new ShutdownNotice(spec.commandLine().getErr(), output.out)) {
            Path summaryFile = staging.file("summary.json");
            Map<String, Object> described = MethodOptions.describe(settings);
            Map<String, Long> traffic;
            try (ResultFiles results = new ResultFiles(
                    staging,
                    new ResultRows(area.network(), area.ownBuses(), measurements, output.isNpy(), output.extras()))) {
                List<String> finished = resume(
                        progress,
                        results,
                        FinishedFrames.job(
                                Stream.concat(
                                                Stream.of("buses.csv", "branches.csv", "measurements.csv")
                                                        .map(folder::resolve),
                                                inputs.stream())
                                        .toList(),
                                area.name(),
                                area.network().baseMva(),
                                MethodOptions.describe(settings.withThreads(1)),
                                held,
                                results.rows.tables));
                phases.enter(Phases.Phase.SOLVE);
                traffic = estimator.withFinished(finished).estimate(area.frames(), (frame, estimate) -> {
                    phases.enter(Phases.Phase.WRITE);
                    FrameOutcome outcome = FrameOutcome.of(frame.label(), estimate);
                    ResultRows.Formatted rows = results.rows.format(frame.label(), estimate);
                    progress.add(outcome, rows, results.rows.npy);
                    results.write(rows);
                    summary.add(outcome);
                    phases.enter(Phases.Phase.SOLVE);
                });
            }
            if (traffic.getOrDefault("frames_lacking", 0L) > 0) {
                summary.blame("Some area has no readings for "
                        + Summary.count(traffic.getOrDefault("frames_lacking", 0L), "frame")
                        + ": check that all have the same times.");
            }
            if (summary.frames() == 0) {
                throw new InputException(
                        folder,
                        0,
                        "neither this area nor any that it reached has a frame",
                        "Fill in the column 'value' of its measurements, or name a file of frames in area.json");
            }
            described.put("area", area.name());
            described.put("zero_injection", zeroInjection);
            described.put("timeout", timeout);
            summary.describe(
                    described, area.ownBuses(), area.network().branches().size(), meters.size(), traffic);
            Files.writeString(summaryFile, summary.json(phases.seconds()));
            notice.withdraw();
            output.commit(staging);
            progress.delete();
        }
        summary.faults().forEach(fault -> spec.commandLine().getErr().println("tieline: " + fault));
        summary.lines(meters).forEach(line -> print("%s", line));
        print("%s%nResults are in %s", phases.line(), output.out);
        return summary.faults().isEmpty() ? Main.OK : Main.INCOMPLETE;
    }

    /** Writes what an earlier run of the same job had finished, and returns its labels. */
    private List<String> resume(FinishedFrames progress, ResultFiles results, String job) throws IOException {
        List<String> finished = new ArrayList<>();
        boolean same = progress.resume(job, (frame, rows) -> {
            results.write(rows);
            summary.add(frame);
            finished.add(frame.label());
        });
        if (!same) {
            note(
                    "the run that was stopped here had other inputs or settings, so this one starts from the first frame.");
        } else if (!finished.isEmpty()) {
            print(
                    "Going on after frame %s: %s of the stopped run kept.",
                    finished.get(finished.size() - 1), Summary.count(finished.size(), "frame"));
        }
        return finished;
    }

    /** One file may serve all areas, so the buses of others are passed over. */
    private int[] zeroInjection(ControlArea area) {
        if (zeroInjection.equals("none") || zeroInjection.equals("auto")) {
            return zeroInjection.equals("auto") ? area.network().passiveBuses() : new int[0];
        }
        inputs.add(Path.of(zeroInjection));
        return ZeroInjection.among(
                new Source(Path.of(zeroInjection), null, null, this::note), area.network(), area.ownBuses());
    }

    private void note(String warning) {
        if (summary.warn(warning)) {
            warn(warning);
        }
    }
}
