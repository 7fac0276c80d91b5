package dev.tieline.cli;

import dev.tieline.cli.internal.report.Findings;
import dev.tieline.cli.internal.report.Report;
import dev.tieline.cli.internal.report.Summary;
import dev.tieline.grid.Finding;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.internal.results.FindingsFile;
import dev.tieline.live.internal.files.Digest;
import dev.tieline.live.internal.run.LiveJson;
import dev.tieline.live.internal.run.Monitor;
import dev.tieline.live.internal.solving.Solved;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The summary, the findings and the report of a live run, since its start. One owner. */
final class LiveSummary implements Digest {

    final Summary summary = new Summary();
    private final Monitor monitor;
    private final StateEstimator estimator;
    private final Map<String, Object> settings;
    private final @Nullable Report report;
    private final Map<Phases.Phase, Long> before;
    private final Consumer<String> news;

    private long writing;
    private int warned;
    private Set<String> announced = Set.of();
    private boolean reviewed;

    /** Takes the nanoseconds of the phases before the first frame. Each new finding is news. */
    LiveSummary(
            Monitor monitor,
            StateEstimator estimator,
            Map<String, Object> settings,
            @Nullable Report report,
            Map<Phases.Phase, Long> before,
            Consumer<String> news) {
        this.monitor = monitor;
        this.estimator = estimator;
        this.settings = settings;
        this.report = report;
        this.before = before;
        this.news = news;
    }

    @Override
    public void add(Solved solved, long written) {
        writing += written;
        summary.add(solved.label(), solved.estimate());
        if (report != null) {
            report.add(solved.label(), solved.estimate());
        }
        // The first frame that has readings is reviewed for the classic mistakes.
        if (!reviewed && Arrays.stream(solved.estimate().voltages()).anyMatch(Double::isFinite)) {
            reviewed = true;
            estimator.warnings(solved.frame().readings()).forEach(monitor.warnings);
        }
    }

    @Override
    public Map<String, String> files(boolean atEnd) {
        Map<String, String> files = new LinkedHashMap<>();
        if (atEnd) {
            summary.uncertainty().ifPresent(monitor.warnings);
        }
        List<String> all = monitor.warnings.first();
        all.subList(warned, all.size()).forEach(summary::warn);
        warned = all.size();
        monitor.causes().ifPresent(causes -> {
            summary.found(new Findings(causes.findings(), causes.warnings(), false));
            files.put(FindingsFile.NAME, FindingsFile.text(causes.findings(), monitor.measurements));
            if (!atEnd) {
                announce(causes.findings());
            }
        });
        Network network = monitor.measurements.network();
        summary.describe(
                settings,
                network.buses().size(),
                network.branches().size(),
                monitor.measurements.meters().size(),
                Map.of());
        summary.put("live", LiveJson.health(monitor));
        if (atEnd && report != null && summary.frames() > 0) {
            files.put("report.html", report.html(summary, estimator));
        }
        Map<Phases.Phase, Long> nanos = new EnumMap<>(before);
        nanos.put(Phases.Phase.SOLVE, Math.round(monitor.tracking.sum() * 1e9));
        nanos.put(Phases.Phase.WRITE, TimeUnit.MICROSECONDS.toNanos(writing));
        files.put("summary.json", summary.json(Phases.seconds(nanos)));
        return files;
    }

    private void announce(List<Finding> findings) {
        Set<String> known = new HashSet<>();
        for (Finding finding : findings) {
            String name = finding.cause() + " " + finding.subject();
            if (known.add(name) && !announced.contains(name)) {
                news.accept("Since " + finding.firstLabel() + ": " + finding + ".");
            }
        }
        announced = known;
    }
}
