package dev.tieline.distributed;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.following.Controls;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.Frame;
import dev.tieline.io.Measurements;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Areas with their own clocks, references, bases and switching. */
class OperatorsDifferTest {
    private static final Settings WLS = Settings.defaults().withMethod(Method.WLS);
    private static final Instant TEN = Instant.parse("2026-03-01T10:00:00Z");

    @TempDir
    Path work;

    /** Area a has the buses 1 to 5, with the reference, and the three transformers are the ties. */
    private Operators pair(int frames) throws IOException {
        return Operators.ieee14(work, bus -> bus > 5, frames);
    }

    private static List<Operators.Outcome> run(Operators operators, BiFunction<Integer, Integer, String> label) {
        return Operators.join(IntStream.range(0, 2)
                .mapToObj(area -> operators.start(
                        area,
                        each -> each.withSettings(WLS),
                        frames -> IntStream.range(0, frames.size())
                                .filter(k -> label.apply(area, k) != null)
                                .mapToObj(k -> new Frame(
                                        label.apply(area, k), frames.get(k).readings()))
                                .toList(),
                        frame -> {}))
                .toList());
    }

    @ParameterizedTest
    @CsvSource({"20, 1", "1, 0"})
    void timesMeetInAnyZoneAndAMillisecondApartAndEachKeepsItsSpelling(int step, int apart) throws IOException {
        Operators operators = pair(30);
        BiFunction<Integer, Integer, String> label = (area, k) -> area == 0
                ? TEN.plusMillis((long) step * k).toString()
                : k == 7
                        ? null
                        : TEN.plusMillis((long) step * k + (k % 2 == 0 ? apart : -apart))
                                .atOffset(ZoneOffset.ofHours(1))
                                .toString();
        List<Operators.Outcome> outcomes = run(operators, label);
        StateEstimator central = operators.central(WLS).prepare();
        for (int area = 0; area < 2; area++) {
            Operators.Outcome outcome = outcomes.get(area);
            assertEquals(
                    List.of(30, 1L),
                    List.of(outcome.labels().size(), outcome.traffic().get("frames_lacking")));
            for (int k : new int[] {0, 6, 8, 9, 29}) {
                assertEquals(label.apply(area, k), outcome.labels().get(k));
                operators.assertVoltages(
                        central.estimate(operators.frames.get(k).readings()),
                        outcome.area(),
                        outcome.estimates().get(k),
                        1e-5);
            }
        }
    }

    @Test
    void labelsWithNothingInCommonAreShown() throws IOException {
        String said = run(pair(2), (area, k) -> area == 0 ? TEN.plusSeconds(k).toString() : "step " + k)
                .get(1)
                .warnings()
                .toString();
        assertTrue(
                said.contains("no label in common") && said.contains("'step 0' here and '2026-03-01T10:00:00Z' there"),
                said);
    }

    @ParameterizedTest
    @ValueSource(strings = {"generator", "reference"})
    void withoutTheReferencesFramesTheAnglesAreCarriedOn(String standIn) throws IOException {
        Operators operators = pair(6);
        operators.edit(
                1,
                "buses.csv",
                text -> text.replaceAll("(?m),-?[\\d.]+$", ",0").replace("6,b,generator", "6,b," + standIn));
        List<Operators.Outcome> outcomes =
                run(operators, (area, k) -> area == 0 && k != 1 && k != 2 && k != 5 ? null : "" + k);
        for (int k = 0; k < 6; k++) {
            for (Operators.Outcome outcome : outcomes) {
                assertEquals(
                        k != 1 && k != 2 && k != 5,
                        outcome.estimates().get(k).notes().contains("reference_moved"),
                        "frame " + k);
            }
            assertEquals(-14.2, outcomes.get(1).estimates().get(k).voltage(0).degrees(), 0.5, "frame " + k);
        }
    }

    /** The reference is bus 8, which hangs on the passive bus 7. Area b has these two and their neighbours, and lacks the second frame. */
    @Test
    void aZeroInjectionAloneDoesNotKeepTheReferenceInItsPlace() throws IOException {
        Operators operators = Operators.ieee14(work, Set.of(4, 7, 8, 9)::contains, 2);
        operators.edit(1, "buses.csv", text -> text.replace("8,b,generator", "8,b,reference"));
        operators.edit(0, "buses.csv", text -> text.replace("reference", "generator"));

        List<GridEstimate> found = Operators.join(IntStream.range(0, 2)
                        .mapToObj(area -> operators.start(
                                area,
                                each -> each.withZeroInjection(
                                        operators.area(area).network().passiveBuses()),
                                frames -> frames.subList(0, 2 - area),
                                frame -> {}))
                        .toList())
                .get(0)
                .estimates();
        assertEquals(
                List.of(Status.OK, List.of("reference_moved")),
                List.of(found.get(1).status(), found.get(1).notes()));
        for (int bus = 0; bus < found.get(0).network().buses().size(); bus++) {
            assertEquals(
                    found.get(0).voltage(bus).degrees(),
                    found.get(1).voltage(bus).degrees(),
                    0.5);
        }
    }

    @Test
    void withoutTheReferencesAreaEachFrameSaysSo() throws IOException {
        GridEstimate alone = pair(1).start(1, area -> area.withTimeout(Duration.ofMillis(100)))
                .join()
                .estimates()
                .get(0);
        assertTrue(
                alone.notes().containsAll(List.of("alone", "reference_moved")),
                alone.notes().toString());
    }

    @Test
    void twoReferencesGetAWarningInBothAreas() throws IOException {
        Operators operators = pair(1);
        operators.edit(1, "buses.csv", text -> text.replace("6,b,generator", "6,b,reference"));
        List<Operators.Outcome> outcomes = operators.runAll(area -> area.withSettings(WLS));
        operators.assertCentral(outcomes, operators.central(WLS), true);
        assertTrue(outcomes.get(0)
                .warnings()
                .toString()
                .contains("bus 1 is a reference bus, and so is one of another area"));
        assertTrue(outcomes.get(1).warnings().toString().contains("that one holds the angle"));
    }

    @Test
    void aTieWhoseBasesDifferUnsaidGetsAWarning() throws IOException {
        Network network = Network.of(
                100,
                List.of(Bus.of("n", 380).withKind(Bus.Kind.REFERENCE), Bus.of("s", 400)),
                List.of(Branch.line("tie", 0, 1, 0, 0.1, 0)));
        Operators operators =
                new Operators(work, network, Placement.scada(new Topology(network)), Areas.of(List.of("a", "b")), 0, 1);
        assertEquals(List.of(), operators.runAll(area -> area).get(0).warnings());
        operators.edit(0, "buses.csv", text -> text.replace("400.0", ""));
        assertTrue(
                operators.runAll(area -> area).get(0).warnings().toString().contains("the bases 380.0 and 400.0 kV"));
        operators.edit(0, "buses.csv", text -> text.replace("s,b,,", "s,b,,380"));
        CompletableFuture<Operators.Outcome> other = operators.start(1, area -> area);
        assertTrue(assertThrows(CompletionException.class, operators.start(0, area -> area)::join)
                .getMessage()
                .contains("tie line tie's x_pu"));
        assertThrows(CompletionException.class, other::join);
    }

    /** An inner line and a tie trip, and a tie's tap moves. The tie's breaker is read in the area that does not have the others. */
    @ParameterizedTest
    @EnumSource(
            value = Method.class,
            names = {"WLS", "HUBER"})
    void breakersAndTapsAreFollowedOnTieLinesToo(Method method) throws IOException {
        Operators operators = pair(1);
        Network network = operators.measurements.network();
        Path file = work.resolve("sim/measurements.csv");
        Files.writeString(
                file,
                "inner,status,2,4,,\nratio,tap,4,8,,\nbreaker,status,9,9,,\nbank,shunt_b,9,,,\n",
                StandardOpenOption.APPEND);
        Measurements measurements = Measurements.read(file, network);
        double none = Double.NaN;
        double[][] settings = {
            {none, none, none, none},
            {0, none, 1, none},
            {none, 1.02, none, 0},
            {none, none, 0, none},
            {none, none, none, none},
            {1, 0.95, 1, 0.19}
        };
        List<Frame> frames = new ArrayList<>();
        double[] held = settings[0].clone();
        for (double[] set : settings) {
            Arrays.setAll(held, k -> Double.isNaN(set[k]) ? held[k] : set[k]);
            Topology truth = new Topology(new Controls(network, measurements.controls()).network(held));
            double[] readings = new Simulation(
                            truth,
                            PowerFlow.operatingPoint(truth, warning -> {}),
                            measurements.meters(),
                            0,
                            frames.size())
                    .nextFrame();
            frames.add(new Frame(
                    "t" + frames.size(),
                    DoubleStream.concat(Arrays.stream(readings), Arrays.stream(set))
                            .toArray()));
        }
        List<Path> folders = ControlArea.split(
                measurements, frames.iterator(), operators.areas, work.resolve("switching"), Operators.freePorts(2));
        Files.writeString(
                folders.get(0).resolve("measurements.csv"),
                Files.readString(folders.get(0).resolve("measurements.csv")).replaceAll("(?m)^breaker.*\\n", ""));
        Files.writeString(
                folders.get(0).resolve("readings.csv"),
                Files.readString(folders.get(0).resolve("readings.csv")).replaceAll("(?m),[^,\\n]*$", ""));
        Files.writeString(
                folders.get(1).resolve("measurements.csv"), "breaker,status,9,9,,,\n", StandardOpenOption.APPEND);
        Iterator<String> cells =
                List.of(",breaker", ",", ",closed", ",", ",open", ",", ",1").iterator();
        Files.write(
                folders.get(1).resolve("readings.csv"),
                Files.readAllLines(folders.get(1).resolve("readings.csv")).stream()
                        .map(row -> row + cells.next())
                        .toList());
        Settings chosen = Settings.defaults().withMethod(method);
        List<GridEstimate> central = new ArrayList<>();
        operators
                .central(chosen)
                .controls(measurements.controls())
                .prepare()
                .estimate(frames.stream().map(Frame::readings).iterator(), central::add);
        List<CompletableFuture<Integer>> running = folders.stream()
                .map(folder -> Operators.inBackground(() -> {
                    ControlArea area = ControlArea.read(folder, warning -> {});
                    Iterator<GridEstimate> expected = central.iterator();
                    AreaEstimator.of(area)
                            .withSettings(chosen)
                            .withTimeout(Duration.ofSeconds(10))
                            .estimate(area.frames(), (frame, found) -> {
                                GridEstimate same = expected.next();
                                assertEquals(1, found.objective() / same.objective(), 1e-4, frame.label());
                                operators.assertVoltages(same, area, found, method == Method.WLS ? 1e-5 : 1e-3);
                            });
                    return expected.hasNext() ? 1 : 0;
                }))
                .toList();
        running.forEach(area -> assertEquals(0, area.join()));
    }
}
