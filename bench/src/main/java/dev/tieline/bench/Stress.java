package dev.tieline.bench;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Every method on every grid, kind of meters and kind of errors, with and without zero injections: what converges, and is it right? */
final class Stress {
    /** A gross error can be detected if, without noise, it would give least squares this chi-square. */
    private static final double DETECTABLE = 64;

    /** What became of some frames. */
    static final class Tally {
        int unobservable;
        int observable;
        int converged;
        int implausible;
        int setAside;
        int checked;
        int beaten;
        int detectable;
        int named;

        void add(Tally other) {
            unobservable += other.unobservable;
            observable += other.observable;
            converged += other.converged;
            implausible += other.implausible;
            setAside += other.setAside;
            checked += other.checked;
            beaten += other.beaten;
            detectable += other.detectable;
            named += other.named;
        }
    }

    /** A row of the table. */
    record Cell(String meters, String errors, Method method) {}

    final Map<Cell, Tally> tallies = new TreeMap<>(
            Comparator.comparing(Cell::meters).thenComparing(Cell::errors).thenComparing(Cell::method));

    /** One line for each frame that did not converge, was beaten, or whose gross error was not named. */
    final List<String> faults = Collections.synchronizedList(new ArrayList<>());

    static void run(List<String> arguments) throws IOException {
        List<Grid> grids = Grid.chosen(arguments, "ieee14", "ieee118", "ieee300");
        if (arguments.isEmpty() && Files.isDirectory(Grid.folder())) {
            try (Stream<Path> files = Files.list(Grid.folder())) {
                grids = files.map(Path::toString)
                        .filter(name -> name.endsWith(".m"))
                        .sorted()
                        .map(Grid::new)
                        .toList();
            }
        }
        Stress stress = new Stress();
        for (Grid grid : grids) {
            double seconds = Timing.once(() -> stress.cross(grid, 4000));
            Table.line("%s: %d faults, in %s", grid.name(), stress.faults.size(), Table.time(seconds));
            stress.faults.stream().sorted().forEach(fault -> Table.line("  %s", fault));
            stress.faults.clear();
        }
        Table.header(
                "Meters on " + grids.size() + " grids",
                "Errors",
                "Method",
                "Converged, with unobservable buses",
                "Other frames",
                "Converged",
                "Implausible",
                "Set aside",
                "Checked",
                "Beaten",
                "Named, of detectable");
        stress.tallies.forEach((cell, t) -> Table.row(
                "%s | %s | %s | %d | %d | %d | %d | %d | %d | %d | %s",
                cell.meters,
                cell.errors,
                ResultRows.word(cell.method),
                t.unobservable,
                t.observable,
                t.converged,
                t.implausible,
                t.setAside,
                t.checked,
                t.beaten,
                t.detectable == 0 ? "" : t.named + " of " + t.detectable));
    }

    /** About so many buses' worth of frames, from one to eight. */
    static int frames(Network network, int effort) {
        return Math.max(1, Math.min(8, effort / network.buses().size()));
    }

    /** Takes that many of each kind. */
    void cross(Grid grid, int effort) {
        Network network = grid.read();
        int frames = frames(network, effort);
        Stream.concat(Scenario.field(network, frames + 1).stream(), Scenario.all(network, frames).stream())
                .toList()
                .parallelStream()
                .forEach(scenario -> {
                    for (boolean zero : scenario.isField() || network.passiveBuses().length == 0
                            ? new boolean[] {scenario.isField()}
                            : new boolean[] {false, true}) {
                        int[] passive = zero ? network.passiveBuses() : new int[0];
                        // Unobservable frames count only if they fail, and on a large grid they take long.
                        if (!scenario.isField()
                                && network.buses().size() > effort
                                && !StateEstimator.builder(network, scenario.placed())
                                        .zeroInjection(passive)
                                        .observability()
                                        .unobservableBuses()
                                        .isEmpty()) {
                            continue;
                        }
                        for (Method method : Method.values()) {
                            Tally tally = estimate(grid.name(), network, scenario, passive, method);
                            synchronized (tallies) {
                                tallies.computeIfAbsent(
                                                new Cell(scenario.meters(), scenario.errors(), method),
                                                cell -> new Tally())
                                        .add(tally);
                            }
                        }
                    }
                });
    }

    Tally estimate(String name, Network network, Scenario scenario, int[] zero, Method method) {
        Settings settings = Case.HUBER.withMethod(method);
        StateEstimator.Builder builder =
                StateEstimator.builder(network, scenario.placed()).zeroInjection(zero);
        List<GridEstimate> found = Case.estimates(
                builder.settings(settings).prepare(), scenario.frames().toArray(double[][]::new));
        Supplier<OptimalityCheck> check =
                new Lazy<>(() -> new OptimalityCheck(network, scenario.placed(), zero, settings));
        Supplier<StateEstimator> wls = new Lazy<>(
                () -> builder.settings(Case.WLS.withMaxIterations(20)).prepare());
        Tally tally = new Tally();
        for (int k = 0; k < found.size(); k++) {
            GridEstimate estimate = found.get(k);
            if (estimate.status() == Status.UNOBSERVABLE) {
                tally.unobservable++;
                continue;
            }
            String fault = estimate.status() == Status.OK ? "" : "not converged";
            tally.observable++;
            tally.converged += fault.isEmpty() ? 1 : 0;
            tally.implausible += estimate.notes().contains("implausible") ? 1 : 0;
            tally.setAside += estimate.notes().contains("set_aside") ? 1 : 0;
            if (fault.isEmpty() && !estimate.notes().contains("set_aside")) {
                fault = check.get().fault(scenario.frames().get(k), estimate);
                tally.checked++;
                tally.beaten += fault.isEmpty() ? 0 : 1;
            }
            if (method == Method.LNR && isDetectable(scenario, k, wls)) {
                boolean named =
                        names(estimate, scenario.spoilt()[k], scenario.placed().size());
                tally.detectable++;
                tally.named += named ? 1 : 0;
                fault += named ? "" : " not named: " + estimate.badReadings().size() + " others";
            }
            if (!fault.isEmpty()) {
                faults.add(String.format(
                        Locale.ROOT,
                        "%s, %s, %s, %s%s, frame %d, %d iterations %s: %s",
                        name,
                        scenario.meters(),
                        scenario.errors(),
                        ResultRows.word(method),
                        zero.length > 0 ? ", zero injection" : "",
                        k,
                        estimate.iterations(),
                        estimate.notes(),
                        fault));
            }
        }
        return tally;
    }

    private static boolean isDetectable(Scenario scenario, int frame, Supplier<StateEstimator> wls) {
        int spoilt = scenario.spoilt()[frame];
        if (spoilt < 0) {
            return false;
        }
        // The chi-square of a small error in that meter, scaled up: least squares on a large one would not be linear.
        double[] noiseless = scenario.exact().clone();
        double sigma = scenario.placed().get(spoilt).sigma();
        noiseless[spoilt] += sigma;
        double variance = wls.get().estimate(noiseless).chiSquare();
        return variance > 1e-5
                && variance * Math.pow((scenario.frames().get(frame)[spoilt] - scenario.exact()[spoilt]) / sigma, 2)
                        > DETECTABLE;
    }

    /** Whether a meter is named, itself or as one that cannot be told apart, with no more others than noise explains. */
    private static boolean names(GridEstimate estimate, int meter, int meters) {
        double expected = 0.0027 * meters;
        return estimate.badReadings().stream()
                        .anyMatch(bad -> bad.index() == meter
                                || bad.indistinguishableFrom().contains(meter))
                && estimate.badReadings().size() <= 2 + expected + 4 * Math.sqrt(expected);
    }
}
