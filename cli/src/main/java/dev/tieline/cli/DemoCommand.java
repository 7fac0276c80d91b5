package dev.tieline.cli;

import dev.tieline.cli.internal.report.Findings;
import dev.tieline.cli.internal.report.Report;
import dev.tieline.cli.internal.report.Summary;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.Frame;
import dev.tieline.io.internal.results.OutputFolder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The whole job, with no files to bring. */
@Command(
        name = "demo",
        description =
                "Simulates the IEEE 118-bus grid with four faults, finds and corrects them, and says what it found and missed.")
final class DemoCommand extends Subcommand {
    @Option(
            names = "--out",
            paramLabel = "DIR",
            description = "The folder for report.html, or for the results of --live. Default ${DEFAULT-VALUE}.")
    Path out = Path.of("tieline-demo");

    @Option(
            names = "--seed",
            paramLabel = "N",
            description = "Draws other PMUs, faults and noise. Default ${DEFAULT-VALUE}.")
    long seed = 1;

    @Option(
            names = "--live",
            description =
                    "Replays PMU streams with two faults on this machine instead, and shows their estimate on a page for 45 seconds.")
    boolean isLive;

    @Option(
            names = "--http",
            paramLabel = "PORT",
            description = "With --live: the page's port. Default: any that is free.")
    String http = "0";

    @Option(
            names = "--frame-count",
            paramLabel = "N",
            description = "With --live: so many frames, at 30 a second. Default ${DEFAULT-VALUE}.")
    int frameCount = 45 * LiveDemo.RATE;

    @Override
    public Integer call() throws Exception {
        if (isLive) {
            return new LiveDemo(this).run();
        }
        DemoScene scene = new DemoScene(seed, this::warn);
        print(
                "IEEE 118-bus grid: %d frames of %,d SCADA and PMU readings. The load moves, the lines are 1%% off, readings spike and drop out, and four faults begin.%n",
                DemoScene.FRAMES, scene.meters.size());
        StateEstimator.Builder builder =
                StateEstimator.builder(scene.network, scene.meters).zeroInjection(scene.network.passiveBuses());
        StateEstimator estimator = builder.prepare();
        Diagnosis diagnosis = estimator.diagnosis();
        String robust = errors(scene, estimator, diagnosis::add);
        String plain = errors(
                scene,
                builder.settings(Settings.defaults().withMethod(Method.WLS)).prepare(),
                (label, estimate) -> {});
        Summary summary = new Summary();
        Report report = new Report("ieee118", scene.network, scene.meters, List.of(), null);
        String corrected = errors(scene, estimator.corrected(diagnosis.findings()), (label, estimate) -> {
            summary.add(label, estimate);
            report.add(label, estimate);
        });
        Findings findings = new Findings(diagnosis, true);
        findings.lines(DemoScene.FRAMES).forEach(line -> print("%s", line));
        compare(scene, diagnosis.findings());
        print(
                "%n%-24s %10s %10s%n  %-22s %s%n  %-22s %s%n  %-22s %s",
                "Voltage error, pu",
                "mean",
                "worst bus",
                "least squares",
                plain,
                "Huber",
                robust,
                "Huber, corrected",
                corrected);
        summary.found(findings);
        summary.describe(
                Map.of("model", estimator.model(), "method", "huber", "solver", "central"),
                scene.network.buses().size(),
                scene.network.branches().size(),
                scene.meters.size(),
                Map.of());
        try (OutputFolder folder = new OutputFolder(out, List.of(), this::warn)) {
            Files.writeString(folder.file("report.html"), report.html(summary, estimator));
            folder.commit(List.of());
        }
        print("%nThe report is %s", out.resolve("report.html").toAbsolutePath());
        // Gaps leave some bus of thin SCADA unobservable now and then, as the report says.
        return summary.allConverged() ? Main.OK : Main.INCOMPLETE;
    }

    /** Estimates all frames, and returns the mean and the largest error of a bus in any of them. */
    private static String errors(DemoScene scene, StateEstimator estimator, BiConsumer<String, GridEstimate> sink) {
        DoubleSummaryStatistics errors = new DoubleSummaryStatistics();
        Iterator<double[]> truths = scene.truths.iterator();
        estimator.estimate(scene.frames.iterator(), Frame::readings, (frame, estimate) -> {
            Arrays.stream(Simulation.distances(estimate.voltages(), truths.next()))
                    .filter(Double::isFinite)
                    .forEach(errors);
            sink.accept(frame.label(), estimate);
        });
        return String.format(Locale.ROOT, "%10.5f %10.5f", errors.getAverage(), errors.getMax());
    }

    private void compare(DemoScene scene, List<Finding> findings) {
        print("%n%-24s %s", "The truth", "since");
        Set<Finding> unfounded = new HashSet<>(findings);
        for (String fault : scene.faults) {
            String[] parts = fault.split("[:=@]", -1);
            long from = Long.parseLong(parts[parts.length - 1]);
            List<Finding> matches = findings.stream()
                    .filter(finding -> (finding.cause().equals(parts[0])
                                    && finding.subject().equals(parts[1]))
                            || finding.indistinguishableFrom().contains(new Finding.Alternative(parts[0], parts[1])))
                    .toList();
            matches.forEach(unfounded::remove);
            print(
                    "  %-22s %-9s %s",
                    fault.substring(0, fault.indexOf('@')),
                    DemoScene.label(from),
                    matches.isEmpty() ? "missed" : verdict(matches.get(0), from));
        }
        print("False findings: %d", unfounded.size());
    }

    private static String verdict(Finding finding, long from) {
        long late = finding.firstFrame() - from;
        return (finding.indistinguishableFrom().isEmpty() ? "found" : "found among others that fit as well")
                + (late == 0
                        ? ""
                        : ", dated " + Summary.count(Math.abs(late), "frame") + (late > 0 ? " late" : " early"));
    }
}
