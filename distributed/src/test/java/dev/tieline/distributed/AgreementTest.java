package dev.tieline.distributed;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.io.Frame;
import dev.tieline.io.GridFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Areas that each know only their folder find the central answer. */
class AgreementTest {
    private static final Settings WLS = Settings.defaults().withMethod(Method.WLS);

    @TempDir
    Path work;

    @ParameterizedTest
    @CsvSource({
        "false, WLS, false",
        "false, HUBER, false",
        "true, WLS, false",
        "true, HUBER, false",
        "false, WLS, true",
        "true, HUBER, true"
    })
    void onBothKindsOfMeters(boolean scada, Method method, boolean zeroInjection) throws IOException {
        Operators operators = Operators.ieee118(work, scada, 20);
        Settings settings = Settings.defaults().withMethod(method);
        List<Operators.Outcome> outcomes = Operators.join(IntStream.range(0, 3)
                .mapToObj(k -> operators.start(
                        k,
                        area -> area.withSettings(settings)
                                .withZeroInjection(
                                        zeroInjection
                                                ? operators.area(k).network().passiveBuses()
                                                : new int[0])))
                .toList());
        operators.assertCentral(
                outcomes,
                operators
                        .central(settings)
                        .zeroInjection(
                                zeroInjection ? operators.measurements.network().passiveBuses() : new int[0]),
                method == Method.WLS);
    }

    /** The angle meters, and so the need for a reference, are known to one area alone. */
    @ParameterizedTest
    @CsvSource({"VA", "IA"})
    void oneAreasAnglesTakeTheReferencesPlace(MeterType type) throws IOException {
        Network plain = GridFiles.builtIn("ieee14");
        Network network = Network.of(
                100,
                plain.buses().stream()
                        .map(bus -> bus.withOperatingPoint(bus.voltage().times(Complex.polar(1, 170)), bus.injection()))
                        .toList(),
                plain.branches());
        List<Meter> meters = new ArrayList<>(Placement.scada(new Topology(network)));
        meters.add(new Meter("angle", type, 13, Meter.NO_BRANCH, 0.1));
        Operators operators = new Operators(
                work, network, meters, byBus(network, bus -> bus < 5 ? "west" : bus < 10 ? "middle" : "east"), 0, 20);
        operators.assertCentral(operators.runAll(area -> area.withSettings(WLS)), operators.central(WLS), true);
    }

    private static Areas byBus(Network network, IntFunction<String> name) {
        return Areas.of(
                IntStream.range(0, network.buses().size()).mapToObj(name).toList());
    }

    /** The east lies behind transformers that shift by 150 degrees, a switch joins two of its boundary buses, and the middle has no meter. */
    @Test
    void acrossShiftersSwitchesAndAnAreaWithoutMeters() throws IOException {
        List<Bus> buses = IntStream.range(0, 7)
                .mapToObj(k -> Bus.of("b" + k, 110)
                        .withKind(k == 1 ? Bus.Kind.REFERENCE : Bus.Kind.LOAD)
                        .withOperatingPoint(Complex.polar(1, k > 3 ? -150 : 0), new Complex(-0.1, -0.02)))
                .toList();
        Network network = Network.of(
                100,
                buses,
                List.of(
                        line(0, 1),
                        line(1, 2),
                        line(2, 3),
                        line(3, 4).withTap(1, 150),
                        line(0, 5).withTap(1, 150),
                        line(1, 4).withTap(1, 150),
                        Branch.line("switch", 4, 5, 0, 0, 0),
                        line(5, 6)));
        List<Meter> meters = Placement.scada(new Topology(network)).stream()
                .filter(meter -> meter.bus() != 2)
                .toList();
        Operators operators = new Operators(
                work, network, meters, byBus(network, bus -> bus == 2 ? "middle" : bus < 4 ? "west" : "east"), 0, 3);
        operators.assertCentral(operators.runAll(area -> area.withSettings(WLS)), operators.central(WLS), true);
    }

    private static Branch line(int from, int to) {
        return Branch.line(from + "-" + to, from, to, 0.01, 0.1, 0.02);
    }

    /** Each area lacks another frame, so for SCADA one of them lacks the reference bus's meters. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFrameThatAnAreaLacksIsMissingReadingsThere(boolean scada) throws IOException {
        Operators operators = Operators.ieee118(work, scada, 3);
        List<Operators.Outcome> outcomes = Operators.join(IntStream.range(0, 3)
                .mapToObj(k -> operators.start(
                        k,
                        area -> area.withSettings(WLS),
                        frames -> frames.stream()
                                .filter(frame -> !frame.label().equals("t" + k))
                                .toList(),
                        frame -> {}))
                .toList());
        StateEstimator central = operators.central(WLS).prepare();
        for (int k = 0; k < 3; k++) {
            GridEstimate expected = central.estimate(operators.without(k, operators.frames.get(k)));
            assertEquals(Status.UNOBSERVABLE, outcomes.get(k).estimates().get(k).status());
            for (Operators.Outcome outcome : outcomes) {
                assertEquals(List.of("t0", "t1", "t2"), outcome.labels());
                GridEstimate found = outcome.estimates().get(k);
                assertFalse(found.notes().contains("alone"));
                assertEquals(
                        expected.notes().contains("reference_moved"),
                        found.notes().contains("reference_moved"));
                operators.assertVoltages(
                        expected, outcome.area(), found, found.notes().contains("reference_moved") ? 1e-2 : 1e-5);
            }
        }
    }

    @Test
    void framesAreMatchedByLabelInAnyOrder() throws IOException {
        Operators operators = Operators.ieee118(work, false, 300);
        List<Operators.Outcome> outcomes = Operators.join(IntStream.range(0, 3)
                .mapToObj(k -> operators.start(
                        k,
                        area -> area.withSettings(WLS),
                        frames -> {
                            Collections.rotate(frames, 140 * k);
                            return frames;
                        },
                        frame -> {}))
                .toList());
        operators.assertCentral(outcomes, operators.central(WLS), true);
    }

    @Test
    void theFramesOfABatchShareTheirRounds() throws IOException {
        Operators.Outcome outcome = Operators.ieee118(work, false, 128)
                .runAll(area -> area.withSettings(WLS))
                .get(0);
        int exchanges = outcome.estimates().stream()
                .mapToInt(GridEstimate::iterations)
                .max()
                .orElseThrow();
        long rounds = outcome.traffic().get("message_rounds");
        assertTrue(
                rounds > 2 * exchanges && rounds < 2 * exchanges + 45,
                rounds + " rounds for " + exchanges + " exchanges");
    }

    @Test
    void soDoThoseOfFieldPhasorsUnderHuberWithZeroInjections() throws IOException {
        Network network = GridFiles.builtIn("ieee118");
        FieldJob job = FieldJob.of(network, FieldJob.Kind.PMU, 48, 1).orElseThrow();
        Operators operators = new Operators(work, network, job.meters(), Areas.cut(network, 3), 0, 1);
        List<Frame> frames = IntStream.range(0, 48)
                .mapToObj(k -> new Frame("t" + k, job.frames()[k]))
                .toList();
        List<Path> folders = ControlArea.split(
                operators.measurements,
                frames.iterator(),
                operators.areas,
                work.resolve("field"),
                Operators.freePorts(3));
        List<GridEstimate> found = new ArrayList<>();
        long rounds = folders.stream()
                .map(folder -> Operators.inBackground(() -> {
                    ControlArea area = ControlArea.read(folder, warning -> {});
                    return AreaEstimator.of(area)
                            .withZeroInjection(area.network().passiveBuses())
                            .estimate(area.frames(), (frame, estimate) -> {
                                if (folder.equals(folders.get(0))) {
                                    found.add(estimate);
                                }
                            });
                }))
                .toList()
                .stream()
                .mapToLong(area -> area.join().get("message_rounds"))
                .max()
                .orElseThrow();
        StateEstimator central = operators
                .central(Settings.defaults())
                .zeroInjection(network.passiveBuses())
                .prepare();
        for (int k = 0; k < frames.size(); k++) {
            assertEquals(
                    1,
                    found.get(k).objective() / central.estimate(job.frames()[k]).objective(),
                    1e-4,
                    "frame " + k);
        }
        int exchanges = found.stream().mapToInt(GridEstimate::iterations).max().orElseThrow();
        // Each half of the streams takes two rounds an exchange, and under two more for all else.
        assertTrue(rounds < 2 * 4 * exchanges, rounds + " rounds for " + exchanges + " exchanges");
    }

    @Test
    void aReadingThatOverflowsSpoilsOnlyItsFrame() throws IOException {
        Operators operators = Operators.ieee118(work, false, 40);
        List<Operators.Outcome> outcomes = Operators.join(IntStream.range(0, 3)
                .mapToObj(k -> operators.start(
                        k,
                        area -> area.withSettings(WLS),
                        frames -> {
                            frames.get(1).readings()[0] =
                                    k == 1 ? 1e305 : frames.get(1).readings()[0];
                            return frames;
                        },
                        frame -> {}))
                .toList());
        for (Operators.Outcome outcome : outcomes) {
            assertEquals(
                    List.of(1),
                    IntStream.range(0, 40)
                            .filter(k -> outcome.estimates().get(k).status() != Status.OK)
                            .boxed()
                            .toList());
            assertEquals(
                    List.of(),
                    outcome.warnings().stream()
                            .filter(warning -> warning.contains("area"))
                            .toList());
        }
    }
}
