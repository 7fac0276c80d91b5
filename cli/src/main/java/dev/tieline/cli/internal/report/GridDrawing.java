package dev.tieline.cli.internal.report;

import static dev.tieline.cli.internal.report.Chart.escape;
import static dev.tieline.cli.internal.report.Chart.format;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A schematic of the grid as SVG: its buses or, where those are too many, its areas. */
final class GridDrawing {
    private static final int MOST_BUSES = 400;
    private static final int MOST_AREAS = 320;
    private static final int MOST_LABELS = 130;
    private static final int REGIONS = 24;
    private static final int WIDTH = 920;
    private static final int HEIGHT = 520;
    private static final int MARGIN = 46;
    private static final String ALARM = "#c1121f";
    private static final String CAUSE = "#7b1fa2";
    private static final List<String> FILLS =
            List.of("#8ecae6", "#b7e4a8", "#ffd98a", "#cdb4f0", "#9fe3d8", "#d9c7a9", "#c9d1d9");

    private final Network network;

    private final boolean byBus;
    private final Areas areas;
    private final String origin;
    private final int[] size;

    private final double[][] place;

    GridDrawing(Network network, @Nullable Areas given) {
        this.network = network;

        byBus = network.buses().size() <= MOST_BUSES;
        Areas known = given != null ? given : Areas.fromCase(network);
        boolean usable = byBus || (known.names().size() > 2 && known.names().size() <= MOST_AREAS);
        areas = usable ? known : Areas.cut(network, REGIONS);
        origin = !usable ? "regions that were cut for this drawing" : given != null ? "areas" : "areas of the case";
        size = new int[byBus ? network.buses().size() : areas.names().size()];
        IntStream.range(0, network.buses().size()).forEach(bus -> size[node(bus)]++);

        place = Layout2d.of(
                size.length,
                closed(network).keySet().stream()
                        .map(ends -> new int[] {ends.get(0), ends.get(1)})
                        .toList());
        fit(place[0], WIDTH);
        fit(place[1], HEIGHT);
    }

    /** The branches in service between each two nodes, the lower one first. */
    private Map<List<Integer>, Integer> closed(Network now) {
        Map<List<Integer>, Integer> links = new LinkedHashMap<>();
        for (Branch branch : now.branches()) {
            int from = node(branch.from());
            int to = node(branch.to());
            if (branch.inService() && from != to) {
                links.merge(List.of(Math.min(from, to), Math.max(from, to)), 1, Integer::sum);
            }
        }
        return links;
    }

    private int node(int bus) {
        return byBus ? bus : areas.areaOf(bus);
    }

    private static void fit(double[] values, int extent) {
        DoubleSummaryStatistics range = Arrays.stream(values).summaryStatistics();
        double span = Math.max(1, range.getMax() - range.getMin());
        Arrays.setAll(
                values,
                i -> extent / 2.0 + (values[i] - (range.getMin() + range.getMax()) / 2) / span * (extent - 2 * MARGIN));
    }

    String caption(List<Finding> findings) {
        String layout =
                (findings.isEmpty() ? "" : " Purple numbers are the causes.") + " The layout is not geographic.";
        if (!byBus) {
            return "The " + size.length + " " + origin
                    + ", sized by their buses. Thicker lines are more ties. A red number counts an area's suspect meters."
                    + layout;
        }
        return (areas.names().size() > 1
                        ? "Colours are the " + areas.names().size() + " " + origin
                                + ", and dark dashed lines the ties between them. "
                        : "")
                + "A red ring is a bus with a suspect meter, and a red line the branch that one reads. Hollow buses have no estimate."
                + layout;
    }

    String svg(List<Meter> suspects, List<Finding> findings, GridEstimate estimate) {
        int[] alarms = new int[size.length];
        Set<List<Integer>> suspectLinks = new HashSet<>();
        for (Meter meter : suspects) {
            alarms[node(meter.bus())]++;
            if (byBus && meter.branch() != Meter.NO_BRANCH) {
                Branch branch = network.branches().get(meter.branch());
                suspectLinks.add(List.of(Math.min(branch.from(), branch.to()), Math.max(branch.from(), branch.to())));
            }
        }
        StringBuilder out = new StringBuilder(format(
                "<svg role='img' aria-label='The grid' viewBox='0 0 %d %d' font-family='sans-serif' text-anchor='middle'>\n",
                WIDTH, HEIGHT));
        closed(estimate.network())
                .forEach((ends, count) ->
                        out.append(link(ends.get(0), ends.get(1), count, suspectLinks.contains(ends))));
        findings.forEach(finding -> out.append(underlay(finding)));
        for (int node = 0; node < size.length; node++) {
            out.append(byBus ? bus(node, alarms[node], estimate.voltage(node)) : area(node, alarms[node]));
        }
        Map<List<Integer>, Integer> taken = new HashMap<>();
        for (int k = 0; k < findings.size(); k++) {
            out.append(badge(findings.get(k), k, taken.merge(ends(findings.get(k)), 1, Integer::sum) - 1));
        }
        return out.append("</svg>\n").toString();
    }

    /** The two nodes of a finding's branch, or its one node twice. */
    private List<Integer> ends(Finding finding) {
        int other = finding.cause().startsWith("branch")
                ? network.branches().get(network.branchIndex(finding.subject())).otherEnd(finding.bus())
                : finding.bus();
        return List.of(node(finding.bus()), node(other));
    }

    /** A broad stroke along the branch, or a halo round the node. */
    private String underlay(Finding finding) {
        int from = ends(finding).get(0);
        int to = ends(finding).get(1);
        return format(
                "<path d='M%.1f %.1fL%.1f %.1f' stroke='%s' stroke-opacity='0.45' stroke-linecap='round' stroke-width='%d'/>\n",
                place[0][from],
                place[1][from],
                place[0][to],
                place[1][to],
                CAUSE,
                from != to ? 10 : size.length <= 40 ? 44 : 32);
    }

    /** A finding's number, beside so many earlier ones at its place. */
    private String badge(Finding finding, int number, int earlier) {
        List<Integer> ends = ends(finding);
        double across = place[1][ends.get(1)] - place[1][ends.get(0)];
        double down = place[0][ends.get(0)] - place[0][ends.get(1)];
        // Beside a branch, and above and to the right of a node.
        double side = across == 0 && down == 0 ? -Math.PI / 4 : Math.atan2(down, across);
        return format(
                "<g class='cause' transform='translate(%.1f %.1f)'><title>%s</title><circle r='10' fill='%s' stroke='white' stroke-width='1.5'/><text y='4.5' font-size='13' font-weight='bold' fill='white'>%d</text></g>\n",
                (place[0][ends.get(0)] + place[0][ends.get(1)]) / 2 + 21 * (Math.cos(side) + earlier),
                (place[1][ends.get(0)] + place[1][ends.get(1)]) / 2 + 21 * Math.sin(side),
                escape(finding.toString()),
                CAUSE,
                number + 1);
    }

    private String link(int from, int to, int count, boolean suspect) {
        boolean tie = byBus && areas.areaOf(from) != areas.areaOf(to);
        return format(
                "<path d='M%.1f %.1fL%.1f %.1f' stroke='%s' stroke-width='%.1f'%s/>\n",
                place[0][from],
                place[1][from],
                place[0][to],
                place[1][to],
                suspect ? ALARM : tie ? "#222" : "#a9b1ba",
                suspect ? 3 : tie ? 2 : Math.min(8, Math.sqrt(count)),
                tie ? " stroke-dasharray='5 3'" : "");
    }

    private String bus(int bus, int alarms, Complex voltage) {
        String id = network.buses().get(bus).id();
        boolean unknown = Double.isNaN(voltage.re());
        String hint = "bus " + id + ", area " + areas.names().get(areas.areaOf(bus))
                + (unknown ? ": no estimate" : format(": %.4f pu at %.2f°", voltage.abs(), voltage.degrees()));
        double radius = size.length <= 40 ? 15 : size.length <= MOST_LABELS ? 9 : 4.5;
        return disc(bus, radius, unknown ? "white" : FILLS.get(areas.areaOf(bus) % FILLS.size()), alarms > 0, hint, id);
    }

    private String area(int area, int alarms) {
        String name = areas.names().get(area);
        double largest = Math.min(26, 130 / Math.sqrt(size.length));
        double radius = largest
                * (0.4
                        + 0.6
                                * Math.sqrt((double) size[area]
                                        / Arrays.stream(size).max().orElseThrow()));
        String hint = format("area %s: %,d buses, %s", name, size[area], Summary.count(alarms, "suspect meter"));
        String count = format(
                "<text x='%.1f' y='%.1f' font-size='12' font-weight='bold' fill='%s' stroke='white' stroke-width='3' paint-order='stroke'>%d</text>\n",
                place[0][area], place[1][area] - radius - 4, ALARM, alarms);
        return disc(area, radius, FILLS.get(0), false, hint, name) + (alarms > 0 ? count : "");
    }

    private String disc(int node, double radius, String fill, boolean ringed, String hint, String name) {
        String label = format(
                "<text y='%.1f' font-size='%.1f'>%s</text>",
                0.33 * Math.min(13, radius), Math.min(13, radius), escape(name));
        return format(
                "<g transform='translate(%.1f %.1f)'><title>%s</title><circle r='%.1f' fill='%s' stroke='%s' stroke-width='%.1f'/>%s</g>\n",
                place[0][node],
                place[1][node],
                escape(hint),
                radius,
                fill,
                ringed ? ALARM : "#56606b",
                ringed ? 3 : 0.7,
                size.length <= MOST_LABELS && name.length() <= 4 ? label : "");
    }
}
