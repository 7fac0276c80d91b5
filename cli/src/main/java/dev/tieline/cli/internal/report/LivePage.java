package dev.tieline.cli.internal.report;

import static dev.tieline.cli.internal.report.Chart.escape;
import static dev.tieline.cli.internal.report.Chart.format;

import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.net.Health;
import dev.tieline.live.internal.net.WebServer;
import dev.tieline.live.internal.run.Monitor;
import dev.tieline.live.internal.solving.Diagnoser;
import dev.tieline.live.internal.solving.Skipped;
import dev.tieline.live.internal.solving.Solved;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A live run as a page that fetches its own content each second. Names are the devices' text, so each goes through {@link Chart#escape}. One owner. */
public final class LivePage {
    /** After so many seconds without a frame, or three periods, the page says that it shows the past. */
    private static final double STALE = 2;

    private static final int MOST_STATIONS = 3;
    private static final List<Health.Count> COLUMNS = List.of(
            Health.Count.PARTS,
            Health.Count.LATE,
            Health.Count.MISSING,
            Health.Count.FLAGGED,
            Health.Count.WRONG_CLOCK,
            Health.Count.BAD_CHECKSUMS);

    private static final String SCRIPT = """
        async function refresh() {
          let ended = false;
          try {
            const answer = await fetch('view', {signal: AbortSignal.timeout(5000)});
            if (answer.ok) document.getElementById('view').innerHTML = await answer.text();
          } catch (error) {
            ended = true;
          }
          document.getElementById('ended').hidden = !ended;
          setTimeout(refresh, 1000);
        }
        setTimeout(refresh, 1000);
        """;

    private final String title;
    private final Monitor monitor;
    private final GridDrawing drawing;

    public LivePage(String title, Monitor monitor, @Nullable Areas areas) {
        this.title = title;
        this.monitor = monitor;
        drawing = new GridDrawing(monitor.measurements.network(), areas);
    }

    public Map<String, WebServer.Resource> routes() {
        return Map.of(
                "/", new WebServer.Resource("text/html", this::page),
                "/view", new WebServer.Resource("text/html", this::view),
                "/page.js", new WebServer.Resource("text/javascript", () -> SCRIPT));
    }

    private String page() {
        return "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><meta name='viewport' content='width=device-width'>\n"
                + "<link rel='icon' href='data:,'><title>Tieline live: " + escape(title) + "</title>\n<style>\n"
                + Report.STYLE
                + "#ended{margin-bottom:12px}td:nth-child(-n+2){white-space:nowrap}.lost,.wrong_clock{color:#c1121f;font-weight:bold}\n</style></head><body>\n"
                + "<header id='ended' class='failed' hidden>The run has ended, or does not answer. This is the last that it showed.</header>\n"
                + "<div id='view'>\n" + view() + "</div>\n"
                + "<p class='note'>Tieline " + Summary.version()
                + ". Also as <a href='state.json'>JSON</a> and as <a href='metrics'>metrics</a>.</p>\n"
                + "<script src='page.js'></script></body></html>\n";
    }

    private String view() {
        Optional<Solved> latest = monitor.latest();
        Optional<Diagnoser.Causes> causes = monitor.causes();
        long present = causes.map(Diagnoser.Causes::present).orElse(0L);
        Optional<Findings> holding = causes.map(known -> new Findings(
                known.findings().stream()
                        .filter(finding -> finding.lastFrame() >= present)
                        .toList(),
                known.warnings(),
                false));
        List<Finding> marked = holding.map(Findings::shown).orElse(List.of());
        StringBuilder out = new StringBuilder();
        verdict(out, latest, holding, present);
        causes.ifPresent(known -> past(out, known));
        out.append("<h2>Streams</h2>\n").append(streams());
        paragraph(out, "note", pace());
        latest.ifPresent(solved -> {
            List<Meter> bad = solved.estimate().badReadings().stream()
                    .map(reading -> monitor.measurements.meters().get(reading.index()))
                    .toList();
            out.append("<h2>The grid</h2>\n");
            paragraph(out, "note", drawing.caption(marked));
            out.append(drawing.svg(bad, marked, solved.estimate()));
        });
        List<String> warnings = monitor.warnings.last();
        out.append(warnings.isEmpty() ? "" : "<h2>The last warnings</h2>\n");
        warnings.forEach(warning -> paragraph(out, "note", warning));
        return out.toString();
    }

    private void verdict(StringBuilder out, Optional<Solved> latest, Optional<Findings> holding, long present) {
        Optional<String> trouble =
                latest.isEmpty() ? Optional.of("Waiting for the first frame") : trouble(latest.get());
        Optional<Findings> found = holding.filter(findings -> !findings.all().isEmpty());
        long down = monitor.streams.stream()
                .filter(stream -> stream.state() != Health.State.STREAMING)
                .count();
        out.append(format(
                "<header class='%s'><h1>%s</h1>\n",
                trouble.isPresent() ? "failed" : found.isPresent() || down > 0 ? "suspect" : "ok",
                found.map(Findings::headline).or(() -> trouble).orElse("Every bus is estimated")));
        holding.ifPresent(findings -> findings.warnings().forEach(warning -> paragraph(out, "", warning)));
        found.ifPresent(findings -> {
            out.append(Report.listOf(findings.sentences(present + 1)));
            findings.rest().ifPresent(rest -> paragraph(out, "note", rest));
            paragraph(out, "", trouble.orElse("Every bus is estimated") + ".");
        });
        latest.ifPresent(solved -> paragraph(
                out,
                "",
                title + " at " + solved.label() + ": "
                        + Summary.count(solved.estimate().badReadings().size(), "reading") + " judged bad"
                        + (solved.estimate().notes().isEmpty()
                                ? ""
                                : "; notes: "
                                        + String.join(", ", solved.estimate().notes()))
                        + (down == 0
                                ? ""
                                : "; " + down + " of " + Summary.count(monitor.streams.size(), "stream")
                                        + " not in use")
                        + "."));
        out.append("</header>\n");
    }

    private Optional<String> trouble(Solved solved) {
        GridEstimate estimate = solved.estimate();
        if (monitor.age() > Math.max(STALE, 3 * solved.frame().rate().period() / Times.SECOND)) {
            return Optional.of(format("No frame for %,.0f s", monitor.age()));
        }
        return Optional.ofNullable(
                switch (estimate.status()) {
                    case NOT_CONVERGED -> "The estimate did not converge";
                    case UNOBSERVABLE ->
                        format(
                                "No estimate for %,d of the buses",
                                estimate.unobservableBuses().size());
                    case OK -> estimate.notes().contains(Notes.IMPLAUSIBLE) ? "The estimate is implausible" : null;
                });
    }

    private static void past(StringBuilder out, Diagnoser.Causes causes) {
        List<Finding> over = causes.findings().stream()
                .filter(finding -> finding.lastFrame() < causes.present())
                .sorted(Comparator.comparingLong(finding -> -finding.lastFrame()))
                .toList();
        if (!over.isEmpty()) {
            out.append("<h2>Causes that are over</h2>\n");
            new Findings(over, List.of(), false)
                    .sentences(causes.present() + 1)
                    .forEach(sentence -> paragraph(out, "note", sentence));
        }
    }

    private String streams() {
        StringBuilder table = new StringBuilder("<table><tr><th>Stream<th>State<th>Stations");
        COLUMNS.forEach(count -> table.append(format("<th title='%s'>%s", escape(count.meaning), heading(count))));
        for (Health stream : monitor.streams) {
            List<String> stations = stream.stations();
            table.append(format(
                    "\n<tr><td>%s<td class='%s'>%s<td>%s",
                    escape(stream.endpoint.toString()),
                    ResultRows.word(stream.state()),
                    heading(stream.state()),
                    escape(String.join(", ", stations.subList(0, Math.min(MOST_STATIONS, stations.size()))))
                            + (stations.size() > MOST_STATIONS
                                    ? format(" and %,d more", stations.size() - MOST_STATIONS)
                                    : "")));
            COLUMNS.forEach(count -> table.append(format("<td>%,d", stream.get(count))));
        }
        return table + "\n</table>\n";
    }

    private static String heading(Enum<?> constant) {
        return constant.name().charAt(0)
                + ResultRows.word(constant).substring(1).replace('_', ' ');
    }

    private String pace() {
        return Summary.count(monitor.estimated(), "frame") + " estimated. " + String.join(" ", pace(monitor));
    }

    /** Sentences on the latency, and on what was skipped. */
    public static List<String> pace(Monitor monitor) {
        List<String> sentences = new ArrayList<>();
        sentences.add(format(
                "Latency from a frame's last byte to its result: median %.1f ms, 99th percentile %.1f ms.",
                1e3 * monitor.latency.quantile(0.5), 1e3 * monitor.latency.quantile(0.99)));
        for (Skipped.Reason reason : Skipped.Reason.values()) {
            if (monitor.skipped.count(reason) > 0) {
                sentences.add(format("Frames skipped as %s: %,d.", reason.clause, monitor.skipped.count(reason)));
            }
        }
        if (monitor.undiagnosed() > 0) {
            sentences.add(format("Frames that the diagnosis did not keep up with: %,d.", monitor.undiagnosed()));
        }
        return sentences;
    }

    private static void paragraph(StringBuilder out, String style, String text) {
        out.append(Report.paragraphOf(style, text));
    }
}
