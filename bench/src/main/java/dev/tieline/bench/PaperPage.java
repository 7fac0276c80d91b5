package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.simulation.Interconnections;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/** Runs the paper's experiments, and writes their tables and plots into the docs. */
final class PaperPage {
    private static final String BEGIN = "<!-- bench/run paper -->\n";
    private static final String END = "<!-- end -->";

    private final StringBuilder text = new StringBuilder();
    private final List<Chart> charts = new ArrayList<>();

    private PaperPage() {}

    static void write() throws IOException {
        PaperPage page = new PaperPage();
        Case small = PaperGrids.fourteenBuses();
        Case large = PaperGrids.largerGrid(0);
        page.tables(small, large);
        page.curves(small, large);
        Path file = Case.root().resolve("docs/paper.md");
        String old = Files.readString(file);
        Files.writeString(
                file,
                old.substring(0, old.indexOf(BEGIN) + BEGIN.length()) + page.text + old.substring(old.indexOf(END)));
        Files.writeString(file.resolveSibling("paper.svg"), Chart.svg(2, page.charts));
        Table.line("%s", page.text);
    }

    private void tables(Case small, Case large) {
        double[][] ours = {PaperTables.tableOne(small), PaperTables.tableOne(large)};
        String[][] paper = {
            {"Internal", "3.4e-03", "4.1e-04"}, {"Local", "3.1e-03", "4.0e-04"}, {"Global", "1.0e-03", "2.2e-04"}
        };
        text.append(
                "## Table I: error a state\n\nOurs, then the paper's.\n\n| Estimator | 14 buses | 118 buses |\n|---|---|---|\n");
        for (int row = 0; row < 3; row++) {
            text.append(Chart.format(
                    "| %s | %.1e (%s) | %.1e (%s) |\n",
                    paper[row][0], ours[0][row], paper[row][1], ours[1][row], paper[row][2]));
        }
        text.append(
                "\n## Table II: error with bad data\n\nOurs, then the paper's and the difference.\n\n| Scenario | Genie-aided | LSE | Largest normalised residual | Huber |\n|---|---|---|---|---|\n");
        double[][] means = PaperTables.tableTwo(small);
        for (int row = 0; row < 4; row++) {
            text.append("| S").append(row);
            for (int k = 0; k < 4; k++) {
                text.append(Chart.format(
                        " | %.4f (%.4f, %+.0f%%)",
                        means[row][k],
                        PaperTables.PAPER[row][k],
                        100 * (means[row][k] / PaperTables.PAPER[row][k] - 1)));
            }
            text.append(" |\n");
        }
    }

    private void curves(Case small, Case large) {
        text.append(
                "\n## Convergence\n\nExchanges until the paper's metric, against the central answer, is under 1e-3.\n\n| Experiment | Tuned | Classic | First-order | The paper's classic |\n|---|---|---|---|---|\n");
        double[] truth = PaperTables.simulation(small).voltages();
        double[] without = IntStream.range(0, small.readings().length)
                .mapToDouble(i -> PaperTables.isOnLine(small, small.meters().get(i), "6", "11")
                        ? Double.NaN
                        : small.readings()[i])
                .toArray();
        add(named("14 buses", small, small.readings()), PaperGrids.areas(small), truth, Case.WLS, "10 to 15");
        add(
                named("14 buses, no meter on 6-11", small, without),
                PaperGrids.areas(small),
                truth,
                Case.WLS,
                "not stated");
        add(
                named("14 buses, S3, Huber", small, PaperTables.spoil(small, small.readings(), 3, 1.2)),
                PaperGrids.areas(small),
                truth,
                Case.HUBER,
                "30");
        truth = PaperTables.simulation(large).voltages();
        add(named("118 buses", large, large.readings()), PaperGrids.areas(large), truth, Case.WLS, "5 to 10");
        add(
                named(
                        "118 buses, 10% bad, Huber",
                        large, PaperGrids.largerGrid(0.1).readings()),
                PaperGrids.areas(large),
                truth,
                Case.HUBER,
                "10");
        Network reverse = Interconnections.nest(GridFiles.builtIn("ieee14"), GridFiles.builtIn("ieee300"), 1);
        for (Network network : List.of(GridFiles.builtIn("paper4200"), reverse)) {
            Areas areas = Areas.fromCase(network);
            for (boolean bad : new boolean[] {false, true}) {
                Simulation simulation = Case.simulate(network, true, bad ? 0.1 : 0);
                String name = areas.names().size() + " areas of "
                        + 4200 / areas.names().size() + (bad ? ", 10% bad, Huber" : "");
                add(
                        new Case(name, network, simulation.meters(), simulation.nextFrame()),
                        areas,
                        simulation.voltages(),
                        bad ? Case.HUBER : Case.WLS,
                        areas.names().size() == 14 ? "faster still" : bad ? "under 20" : "about 10");
            }
        }
    }

    private static Case named(String name, Case c, double[] readings) {
        return new Case(name, c.network(), c.meters(), readings);
    }

    private void add(Case c, Areas areas, double[] truth, Settings settings, String paper) {
        PaperCurves curves = new PaperCurves(c, areas, truth, settings, c.name().matches("\\d+ buses"));
        charts.addAll(List.of(curves.metric, curves.worst));
        text.append(Chart.format(
                "| %s | %s | %s | %s | %s |\n",
                c.name(),
                Objects.requireNonNull(curves.reached.get("tuned")),
                Objects.requireNonNull(curves.reached.get("classic")),
                curves.reached.getOrDefault("first-order", ""),
                paper));
    }
}
