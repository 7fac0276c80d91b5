package dev.tieline.cli.internal.report;

import static dev.tieline.cli.internal.report.Chart.escape;
import static dev.tieline.cli.internal.report.Chart.format;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Control;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.profile.Trace;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A run as one HTML page without scripts or links, so that it works offline. */
public final class Report {
    private static final int MOST_METERS = 20;
    private static final int MOST_WARNINGS = 10;
    /** Over many frames, noise alone gets many a meter judged bad once: a suspect is so in 1% of them, or by this many sigmas. */
    private static final double BEYOND_CHANCE = 7;
    /** Beyond this many buses, the profile keeps the lowest and highest of each run of them. */
    private static final int MOST_DOTS = 20_000;

    /** Beside causes, a meter is suspect in a batch only if it is bad in so many frames, so that passing outliers do not bury them. */
    private static final int LASTING = 3;

    /** Nor if spikes make it so by chance: it must be this many standard deviations beyond the usual meter. */
    private static final double UNUSUAL = 5;

    static final String STYLE = """
        body{font:15px/1.5 system-ui,sans-serif;color:#1f2328;background:#fff;max-width:920px;margin:24px auto;padding:0 16px}
        h1{font-size:26px;line-height:1.25;margin:0 0 4px}h2{font-size:18px;margin:28px 0 6px}p{margin:4px 0}
        header{border-left:6px solid;border-radius:4px;padding:14px 18px;overflow-wrap:anywhere}
        .ok{border-color:#1a7f37;background:#eefaf0}.suspect{border-color:#bf8700;background:#fff8e5}
        .failed{border-color:#c1121f;background:#fff0f0}.note{color:#59636e;font-size:13px}
        ol{margin:6px 0 10px;padding-left:26px;font-size:16px}li::marker{color:#7b1fa2;font-weight:bold}
        svg{max-width:100%;height:auto;display:block}table{border-collapse:collapse;width:100%;font-size:14px}
        th,td{padding:3px 10px;border-bottom:1px solid #dde1e6;text-align:right;font-variant-numeric:tabular-nums}
        th:nth-child(-n+3),td:nth-child(-n+3){text-align:left;overflow-wrap:anywhere}
        """;

    private final String title;
    private final Network network;
    private final List<Meter> meters;
    private final @Nullable Areas areas;
    private final Switching switching;
    private final Timeline timeline = new Timeline();
    private final StringBuilder page = new StringBuilder();

    public Report(String title, Network network, List<Meter> meters, List<Control> controls, @Nullable Areas areas) {
        this.title = title;
        this.network = network;
        this.meters = meters;
        this.areas = areas;
        switching = new Switching(network, controls);
    }

    public void add(String label, GridEstimate estimate) {
        timeline.add(label, estimate, switching.add(label, estimate));
    }

    /** The estimator solves the worst frame once more, to show how that converges. */
    public String html(Summary summary, StateEstimator estimator) {
        GridEstimate shown = Objects.requireNonNull(timeline.worst);
        boolean batch = timeline.frames() > 1;
        page.append(
                        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><meta name='viewport' content='width=device-width'>\n<title>Tieline: ")
                .append(escape(title))
                .append("</title>\n<style>\n")
                .append(STYLE)
                .append("</style></head><body>\n");
        double usual =
                summary.suspects().stream().mapToLong(Summary.Suspect::frames).sum() / (double) meters.size();
        double lasting = Math.max(LASTING, Math.min(timeline.frames() / 2.0, usual + UNUSUAL * Math.sqrt(usual)));
        List<Summary.Suspect> suspects = summary.suspects().stream()
                .filter(s -> 100 * s.frames() >= timeline.frames() || s.sigmas() > BEYOND_CHANCE)
                .filter(s -> summary.findings().isEmpty()
                        || timeline.frames() <= LASTING
                        || s.frames() >= (long) Math.ceil(lasting))
                .toList();
        verdict(summary, suspects.size());
        GridDrawing drawing = new GridDrawing(shown.network(), areas);
        List<Finding> marked = summary.findings().map(Findings::shown).orElse(List.of());
        Runnable grid = () -> section(
                "The grid",
                drawing.caption(marked),
                drawing.svg(suspects.stream().map(s -> meters.get(s.meter())).toList(), marked, shown));
        if (summary.findings().isPresent()) {
            grid.run();
        }
        if (batch) {
            section(
                    "Over time",
                    "From " + timeline.firstLabel + " to " + timeline.lastLabel
                            + (summary.isCorrected() ? ", after the corrections." : ".") + switching.sentence(),
                    Chart.svg(2, timeline.charts()) + switching.table());
        }
        String which = !batch
                ? ""
                : "Frame " + timeline.worstLabel
                        + (Timeline.isSound(shown)
                                ? ", which has the largest objective. "
                                : ", the first that is not ok or not plausible. ");
        section(
                "Voltages",
                which + extremes(shown),
                Chart.svg(
                        2,
                        List.of(
                                profile("Magnitude", "pu", shown, Complex::abs),
                                profile("Angle", "degrees", shown, Complex::degrees))));
        if (summary.findings().isEmpty()) {
            grid.run();
        }
        // The estimator would solve a corrected frame without its corrections.
        if (!shown.notes().contains(Notes.CORRECTED)) {
            convergence(estimator, shown, which);
        }
        worstMeters(suspects, batch, summary.isCorrected());
        page.append("<p class='note'>Tieline ").append(Summary.version()).append("</p>\n</body></html>\n");
        return page.toString();
    }

    private void verdict(Summary summary, int suspects) {
        List<String> faults = summary.faults();
        String estimated = timeline.frames() == 1
                ? "Every bus is estimated"
                : format("All %,d frames are estimated", timeline.frames());
        String headline = !faults.isEmpty()
                ? (timeline.frames() == 1 ? "The estimate is " : "Some frames are ")
                        + (summary.allOk() ? "implausible" : "incomplete")
                : estimated
                        + (suspects == 0
                                ? (summary.isCorrected()
                                        ? " with the corrections, after which no other meter is suspect"
                                        : summary.findings()
                                                        .filter(found ->
                                                                !found.all().isEmpty())
                                                        .isPresent()
                                                ? ""
                                                : ", and no meter is suspect")
                                : (summary.isCorrected() ? " with the corrections, after which " : "; ")
                                        + Summary.count(suspects, "meter") + (suspects == 1 ? " is" : " are")
                                        + " suspect");
        Optional<Findings> causes =
                summary.findings().filter(found -> !found.all().isEmpty());
        page.append(format(
                "<header class='%s'><h1>%s</h1>\n",
                !faults.isEmpty()
                        ? "failed"
                        : suspects > 0
                                        || causes.isPresent()
                                        || !summary.warnings().isEmpty()
                                ? "suspect"
                                : "ok",
                causes.map(Findings::headline).orElse(headline)));
        summary.findings().ifPresent(found -> found.warnings().forEach(warning -> paragraph("", warning)));
        causes.ifPresentOrElse(
                found -> {
                    page.append(listOf(found.sentences(timeline.frames())));
                    found.rest().ifPresent(rest -> paragraph("note", rest));
                    paragraph("", headline + ".");
                },
                () -> summary.findings().ifPresent(none -> paragraph("", none.headline() + ".")));
        faults.forEach(fault -> paragraph("", Character.toUpperCase(fault.charAt(0)) + fault.substring(1)));
        List<String> lines = summary.lines(meters);
        paragraph("", title + ": " + lines.get(0) + ".");
        lines.stream().skip(1).forEach(line -> paragraph("note", line));
        int rare = summary.suspects().size() - suspects;
        if (rare > 0) {
            paragraph("note", "Not counted as suspect: " + Summary.count(rare, "meter") + " judged bad only rarely");
        }
        summary.warnings().stream().limit(MOST_WARNINGS).forEach(warning -> paragraph("", "Warning: " + warning));
        page.append("</header>\n");
    }

    private void paragraph(String style, String text) {
        page.append(paragraphOf(style, text));
    }

    static String paragraphOf(String style, String text) {
        return format("<p class='%s'>%s</p>\n", style, escape(text));
    }

    static String listOf(List<String> items) {
        return items.stream()
                .map(item -> "<li>" + escape(item) + "</li>\n")
                .collect(Collectors.joining("", "<ol>\n", "</ol>\n"));
    }

    private void section(String heading, String caption, String html) {
        page.append("<h2>").append(heading).append("</h2>\n");
        paragraph("note", caption);
        page.append(html);
    }

    private String extremes(GridEstimate estimate) {
        List<Integer> known = IntStream.range(0, network.buses().size())
                .filter(bus -> !Double.isNaN(estimate.voltage(bus).re()))
                .boxed()
                .toList();
        if (known.isEmpty()) {
            return "No bus has an estimate.";
        }
        Comparator<Integer> byMagnitude =
                Comparator.comparingDouble(bus -> estimate.voltage(bus).abs());
        IntFunction<String> at = bus -> format(
                "%.4f pu at bus %s",
                estimate.voltage(bus).abs(), network.buses().get(bus).id());
        return "The lowest is " + at.apply(Collections.min(known, byMagnitude)) + ", the highest "
                + at.apply(Collections.max(known, byMagnitude)) + ".";
    }

    private Chart profile(String name, String unit, GridEstimate estimate, ToDoubleFunction<Complex> part) {
        int buses = network.buses().size();
        int run = buses <= MOST_DOTS ? 1 : 2 * buses / MOST_DOTS + 1;
        List<Double> x = new ArrayList<>();
        List<Double> y = new ArrayList<>();
        for (int first = 0; first < buses; first += run) {
            DoubleSummaryStatistics range = IntStream.range(first, Math.min(buses, first + run))
                    .mapToDouble(bus -> part.applyAsDouble(estimate.voltage(bus)))
                    .filter(Double::isFinite)
                    .summaryStatistics();
            for (double value : new TreeSet<>(List.of(range.getMin(), range.getMax()))) {
                x.add(first + 1.0);
                y.add(value);
            }
        }
        return new Chart(name, "bus, in the grid's order", false, unit, false)
                .add("", numbers(x), numbers(y), 0, Chart.Style.DOTS);
    }

    private static double[] numbers(List<Double> values) {
        return values.stream().mapToDouble(value -> value).toArray();
    }

    private void convergence(StateEstimator estimator, GridEstimate shown, String which) {
        double[] readings = DoubleStream.concat(
                        IntStream.range(0, meters.size()).mapToDouble(shown::reading),
                        IntStream.range(0, switching.controls.size()).mapToDouble(shown::control))
                .toArray();
        List<Chart> charts = new ArrayList<>();
        Trace.of(() -> estimator.estimate(readings)).forEach((measure, values) -> {
            Chart chart =
                    switch (measure) {
                        case STEP -> new Chart("Gauss-Newton", "step", false, "largest change of a state", true);
                        case DISAGREEMENT ->
                            new Chart("Agreement between areas", "exchange", false, "disagreement, pu", true);
                        case GAP ->
                            new Chart(
                                    "Distance from the robust optimum",
                                    "iteration",
                                    false,
                                    "duality gap / objective",
                                    true);
                    };
            double[] x =
                    IntStream.rangeClosed(1, values.size()).asDoubleStream().toArray();
            int[] drawn = Ints.where(x.length, i -> i % (1 + x.length / MOST_DOTS) == 0);
            charts.add(chart.add(
                    "", Doubles.select(x, drawn), Doubles.select(numbers(values), drawn), 0, Chart.Style.LINE));
        });
        section(
                "Convergence",
                which
                        + (charts.isEmpty()
                                ? "It is solved directly, with no iteration."
                                : "What the solver stops on. A rise is the start of another stage."),
                charts.isEmpty() ? "" : Chart.svg(2, charts));
    }

    private void worstMeters(List<Summary.Suspect> suspects, boolean batch, boolean corrected) {
        StringBuilder table =
                new StringBuilder("<table><tr><th>Meter<th>Type<th>Place<th>Read<th>Should read<th>Off, in sigmas"
                        + (batch ? "<th>Bad in frames" : "") + "\n");
        for (Summary.Suspect suspect : suspects.subList(0, Math.min(MOST_METERS, suspects.size()))) {
            Meter meter = meters.get(suspect.meter());
            String place = "bus " + network.buses().get(meter.bus()).id();
            if (meter.branch() != Meter.NO_BRANCH) {
                Branch branch = network.branches().get(meter.branch());
                place += " to "
                        + network.buses().get(branch.otherEnd(meter.bus())).id() + ", branch " + branch.id();
            }
            BadReading worst = suspect.worst();
            table.append(format(
                    "<tr><td>%s<td>%s<td>%s<td>%.4f<td>%.4f<td>%+.1f%s\n",
                    escape(meter.id()),
                    ResultRows.type(meter),
                    escape(place),
                    worst.value(),
                    worst.estimate(),
                    worst.residualSigmas(),
                    batch ? format("<td>%,d", suspect.frames()) : ""));
        }
        String caption =
                (suspects.size() > MOST_METERS ? format("The worst %d of %,d. ", MOST_METERS, suspects.size()) : "")
                        + (batch ? "Each at its worst, in" : "In") + " per unit and degrees.";
        section(
                corrected ? "The worst meters, after the corrections" : "The worst meters",
                suspects.isEmpty() ? (corrected ? "No other meter is suspect." : "No meter is suspect.") : caption,
                suspects.isEmpty() ? "" : table + "</table>\n");
    }
}
