package dev.tieline.cli;

import dev.tieline.cli.internal.report.Findings;
import dev.tieline.cli.internal.report.Report;
import dev.tieline.cli.internal.report.Summary;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.Frame;
import dev.tieline.io.Frames;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.results.FindingsFile;
import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.ResultFiles;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.kernel.internal.profile.Profile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Files in, voltages and bad meters out. */
@Command(
        name = "estimate",
        description = "Estimates the voltages and names the bad meters.",
        footer = {
            "%nExample:",
            "  tieline simulate ieee118 --bad 0.02 --out sim",
            "  tieline estimate ieee118 --measurements sim/measurements.csv --out out"
        })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class EstimateCommand extends Subcommand {
    @Option(names = "--measurements", required = true, paramLabel = "FILE|grid", description = MeterInput.FILE)
    Path meterFile;

    @Mixin
    MeterInput meters = new MeterInput();

    @Option(names = "--frames", paramLabel = "FILE", description = MeterInput.FRAMES)
    @Nullable
    Path frameFile;

    @Mixin
    FrameOptions timing = new FrameOptions();

    @Mixin
    OutputOptions output = new OutputOptions();

    @Mixin
    DiagnosisOptions causes = new DiagnosisOptions();

    @Option(
            names = "--correct",
            description =
                    "Diagnoses, and estimates again with the findings applied that are certain. No input is altered.")
    boolean wantsCorrection;

    @Option(names = "--report", description = "Also writes report.html, a page that works offline.")
    boolean wantsReport;

    @Option(names = "--profile", description = "Prints the time by phase and by area, fill, flops and iterations.")
    boolean wantsProfile;

    @Mixin
    EstimatorOptions choices = new EstimatorOptions();

    @Mixin
    GridInput input = new GridInput();

    private final Phases phases = new Phases();
    private final Summary summary = new Summary();
    private boolean reviewed;

    @Override
    public Integer call() throws IOException {
        Settings settings = choices.settings();
        boolean npy = output.isNpy();
        List<ResultRows.Extra> wanted = output.extras();
        Path out = output.out;
        ReadOptions options = timing.apply(input.options(this::note), frameFile);
        if (wantsProfile) {
            Profile.start();
        }
        phases.enter(Phases.Phase.READ);
        Measurements measurements = MeterInput.read(meterFile, frameFile, input, options);
        Network network = measurements.network();
        StateEstimator.Builder builder =
                choices.builder(measurements, meters, input, options).settings(settings);
        Areas areas = choices.areas(network, input, options);
        if (areas != null) {
            builder.areas(areas);
        }
        Report report = wantsReport
                ? new Report(input.name(), network, measurements.meters(), measurements.controls(), areas)
                : null;
        List<String> profile = List.of();
        try (Frames frames = frameFile == null ? null : Frames.open(input.file(frameFile), measurements, options);
                OutputFolder folder = new OutputFolder(out, input.files, this::note);
                ShutdownNotice notice = new ShutdownNotice(spec.commandLine().getErr(), out)) {
            Path summaryFile = folder.file("summary.json");
            Iterator<Frame> source = frames == null ? single(measurements) : frames;
            phases.enter(Phases.Phase.PREPARE);
            StateEstimator given = builder.prepare();
            given.warnings().forEach(this::note);
            Diagnosis diagnosis = causes.isWanted || wantsCorrection
                    ? given.diagnosis(measurements.devices(), causes.modelTolerance)
                    : null;
            StateEstimator estimator =
                    diagnosis != null && wantsCorrection ? corrected(given, diagnosis, measurements) : given;
            try (ResultFiles results = new ResultFiles(
                            folder, new ResultRows(network, network.buses().size(), measurements, npy, wanted));
                    Bar bar = new Bar("estimating");
                    Pipeline pipeline = new Pipeline(phases, frames == null ? 1 : settings.threads())) {
                pipeline.run(
                        () -> next(
                                source, frames, estimator, measurements.meters().size()),
                        measurements.meters().size(),
                        estimator,
                        results,
                        (item, estimate) -> {
                            summary.add(item.frame().label(), estimate);
                            if (diagnosis != null && !wantsCorrection) {
                                phases.enter(Phases.Phase.SOLVE);
                                diagnosis.add(item.frame().label(), estimate);
                                phases.enter(Phases.Phase.WRITE);
                            }
                            if (report != null) {
                                report.add(item.frame().label(), estimate);
                            }
                            bar.show(item.progress());
                        },
                        // A report keeps an estimate, and with it its readings.
                        frames == null || report != null ? frame -> {} : frames::recycle);
            }
            conclude(frames, diagnosis, folder, measurements);
            summary.describe(
                    described(settings, estimator),
                    network.buses().size(),
                    network.branches().size(),
                    measurements.meters().size(),
                    estimator.statistics());
            Files.writeString(summaryFile, summary.json(phases.seconds()));
            if (wantsProfile) {
                profile = ProfileTable.lines(
                        Profile.stop(), phases.seconds(), estimator.statistics(), summary.iterations(), areas);
            }
            if (report != null) {
                Files.writeString(folder.file("report.html"), report.html(summary, given));
            }
            notice.withdraw();
            output.commit(folder);
        }
        summary.faults().forEach(fault -> spec.commandLine().getErr().println("tieline: " + fault));
        summary.findings().ifPresent(found -> found.lines(summary.frames()).forEach(line -> print("%s", line)));
        summary.lines(measurements.meters()).forEach(line -> print("%s", line));
        print("%s%nResults are in %s", phases.line(), out);
        profile.forEach(line -> print("%s", line));
        return summary.faults().isEmpty() ? Main.OK : Main.INCOMPLETE;
    }

    /** Adds to the summary what only the whole batch shows. */
    private void conclude(
            @Nullable Frames frames, @Nullable Diagnosis diagnosis, OutputFolder folder, Measurements measurements)
            throws IOException {
        if (frames != null && frames.isUnsynchronised()) {
            summary.blame("The readings come at their own times, so each frame has only some: give --every SECONDS.");
        }
        summary.uncertainty().ifPresent(this::note);
        if (diagnosis != null) {
            phases.enter(Phases.Phase.SOLVE);
            summary.found(new Findings(diagnosis, wantsCorrection));
            phases.enter(Phases.Phase.WRITE);
            Files.writeString(folder.file(FindingsFile.NAME), FindingsFile.text(diagnosis.findings(), measurements));
        }
    }

    private Map<String, Object> described(Settings settings, StateEstimator estimator) {
        Map<String, Object> described = choices.describe(settings, estimator, meters);
        described.put("diagnose", causes.isWanted || wantsCorrection);
        described.put("correct", wantsCorrection);
        described.put("model_tolerance", causes.modelTolerance);

        timing.describe(described);
        return described;
    }

    /** Goes through the frames once for the diagnosis alone. The pass that writes will give their warnings. */
    private StateEstimator corrected(StateEstimator estimator, Diagnosis diagnosis, Measurements measurements) {
        phases.enter(Phases.Phase.SOLVE);
        try (Frames frames = frameFile == null
                        ? null
                        : Frames.open(frameFile, measurements, timing.apply(input.options(warning -> {}), frameFile));
                Bar bar = new Bar("diagnosing")) {
            estimator.estimate(frames == null ? single(measurements) : frames, Frame::readings, (frame, estimate) -> {
                diagnosis.add(frame.label(), estimate);
                bar.show(frames == null ? 1 : frames.progress());
            });
        }
        return estimator.corrected(diagnosis.findings());
    }

    private Iterator<Frame> single(Measurements measurements) {
        MeterInput.requireValues(meterFile, measurements);
        return List.of(new Frame("0", measurements.values())).iterator();
    }

    /** The first frame that has readings is reviewed for the classic mistakes. */
    private Optional<Pipeline.Item> next(
            Iterator<Frame> source, @Nullable Frames file, StateEstimator estimator, int meterCount) {
        if (!source.hasNext()) {
            return Optional.empty();
        }
        Frame frame = source.next();
        if (!reviewed && Arrays.stream(frame.readings(), 0, meterCount).anyMatch(Double::isFinite)) {
            reviewed = true;
            estimator.warnings(frame.readings()).forEach(this::note);
        }
        return Optional.of(new Pipeline.Item(frame, file == null ? 1 : file.progress()));
    }

    private synchronized void note(String warning) {
        if (summary.warn(warning)) {
            warn(warning);
        }
    }
}
