package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Control;
import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.TapChanger;
import dev.tieline.grid.TapEstimate;
import dev.tieline.grid.Tracker;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Taps and shifts as states, on the IEEE 118-bus grid. Transformer 8 ends at a bus without injection, and 51 at two. */
class UnknownTapsTest {
    private static final Network IEEE118 = GridFiles.builtIn("ieee118");
    private static final int FIRST = IEEE118.branchIndex("8");
    private static final int SECOND = IEEE118.branchIndex("51");
    private static final Network TRUTH = IEEE118.with(
            Map.of(),
            Map.of(
                    FIRST,
                    IEEE118.branches().get(FIRST).withTap(1.03, 0),
                    SECOND,
                    IEEE118.branches().get(SECOND).withTap(0.9, 3)));
    private static final List<Control> CONTROLS = List.of(
            Control.of("a", Control.Kind.TAP, FIRST).withSigma(10),
            Control.of("b", Control.Kind.TAP, SECOND).withSigma(10),
            Control.of("c", Control.Kind.SHIFT, SECOND).withSigma(1000));

    private static List<Meter> meters(String kind) {
        Topology topology = new Topology(IEEE118);
        return switch (kind) {
            case "scada" -> Placement.scada(topology);
            case "rectangular" -> Placement.phasors(topology, 1);
            default -> FieldJob.meters(topology, FieldJob.Kind.PMU, new Random(1));
        };
    }

    private static double[] followedBy(double[] readings, double... controls) {
        return DoubleStream.concat(Arrays.stream(readings), Arrays.stream(controls))
                .toArray();
    }

    private static double[] exact(List<Meter> meters) {
        Topology truth = new Topology(TRUTH);
        return meters.stream()
                .mapToDouble(new Quantities(truth, PowerFlow.operatingPoint(truth, Assertions::fail))::reading)
                .toArray();
    }

    @ParameterizedTest
    @CsvSource({
        "scada,WLS,0",
        "scada,HUBER,0",
        "scada,LNR,0",
        "scada,HUBER,3",
        "scada,WLS,3",
        "rectangular,WLS,0",
        "rectangular,HUBER,3",
        "polar,HUBER,0",
        "polar,WLS,0"
    })
    void exactReadingsGiveTheTrueTapsWhateverIsReadOfThem(String kind, Method method, int areas) {
        List<Meter> meters = meters(kind);
        double[] exact = exact(meters);
        StateEstimator.Builder builder = StateEstimator.builder(IEEE118, meters)
                .controls(CONTROLS)
                .zeroInjection(IEEE118.passiveBuses())
                .settings(Settings.defaults().withMethod(method));
        StateEstimator estimator = (areas > 0 ? builder.areas(Areas.cut(IEEE118, areas)) : builder).prepare();
        for (GridEstimate found : Scene.batch(
                estimator,
                List.of(
                        followedBy(exact, Double.NaN, Double.NaN, Double.NaN),
                        followedBy(exact, 1, 0.95, -2),
                        followedBy(exact, 1.1, Double.NaN, 1)))) {
            assertEquals(Status.OK, found.status());
            List<TapEstimate> taps = found.taps();
            assertArrayEquals(
                    new double[] {1.03, 0, 0.9, 3},
                    new double[] {
                        taps.get(0).ratio(),
                        taps.get(0).shift(),
                        taps.get(1).ratio(),
                        taps.get(1).shift()
                    },
                    1e-3);
            assertTrue(Double.isNaN(taps.get(0).shiftStd()) && taps.get(1).shiftStd() > 0);
            IntStream.range(0, exact.length)
                    .forEach(i ->
                            assertEquals(0, found.residual(i) / meters.get(i).sigma(), 0.02));
        }
    }

    @Test
    void aTrackerAndAnotherNetworkEstimateThemToo() {
        List<Meter> meters = meters("scada");
        Tracker tracker =
                StateEstimator.builder(IEEE118, meters).controls(CONTROLS).tracker();
        tracker.setInService(0, true);
        // So large a shift needs a preparation of its own.
        assertTrue(tracker.update(followedBy(exact(meters), 1, 1, 14), new double[236], new boolean[meters.size()]));
        assertEquals(3, tracker.details().taps().get(1).shift(), 1e-3);
    }

    /** The least-squares objective at the estimated tap is below that at any tap beside it, each from a fixed network. */
    @Property(tries = 4, seed = "1")
    void theEstimateIsTheBestOfFixedTaps(@ForAll long seed) {
        List<Meter> meters = meters("scada");
        Topology truth = new Topology(TRUTH);
        double[] frame =
                new Simulation(truth, PowerFlow.operatingPoint(truth, Assertions::fail), meters, 0, seed).nextFrame();
        Settings settings = Settings.defaults().withMethod(Method.WLS);
        TapEstimate found = StateEstimator.builder(TRUTH, meters)
                .controls(CONTROLS.subList(0, 1))
                .settings(settings)
                .prepare()
                .estimate(followedBy(frame, 1))
                .taps()
                .get(0);
        double[] objectives = DoubleStream.of(-1e-3, 0, 1e-3)
                .map(step -> StateEstimator.builder(
                                TRUTH.with(
                                        Map.of(),
                                        Map.of(
                                                FIRST,
                                                TRUTH.branches().get(FIRST).withTap(found.ratio() + step, 0))),
                                meters)
                        .settings(settings)
                        .prepare()
                        .estimate(frame)
                        .objective())
                .toArray();
        double curvature = (objectives[0] + objectives[2] - 2 * objectives[1]) / 1e-6;
        assertEquals(0, (objectives[2] - objectives[0]) / 2e-3 / curvature, 1e-5);
        // The tolerance of the branches adds to what the curvature gives.
        assertEquals(1.25, found.ratioStd() * Math.sqrt(curvature), 0.26);
    }

    @ParameterizedTest
    @CsvSource({"0.02,true", "0.0001,false"})
    void aRatioIsRoundedToAStepIfTheEvidenceAllows(double step, boolean rounded) {
        Branch branch = TRUTH.branches().get(FIRST);
        Network network = TRUTH.withTapChangers(List.of(TapChanger.computed(
                FIRST, false, -5, 11, k -> branch.withTap(1.03 + (k - 5) * step, 0))));
        List<Meter> meters = meters("scada");
        double ratio = StateEstimator.builder(network, meters)
                .controls(List.of(Control.of("a", Control.Kind.TAP_STEP, FIRST).withSigma(0.1 / step)))
                .prepare()
                .estimate(followedBy(Scene.measured(TRUTH, meters, 0).frames(1).get(0), 2))
                .taps()
                .get(0)
                .ratio();
        assertEquals(1.03, ratio, 0.005);
        assertEquals(rounded, Math.abs(Math.IEEEremainder(ratio - 1.03, step)) < 1e-12);
    }

    @Test
    void anEstimatedTapIsNoFindingAndHidesNone() {
        List<Meter> meters = meters("scada");
        int swapped = IntStream.range(0, meters.size())
                .filter(i -> meters.get(i).branch() == FIRST && meters.get(i).type() == MeterType.P)
                .findFirst()
                .orElseThrow();
        StateEstimator estimator =
                StateEstimator.builder(IEEE118, meters).controls(CONTROLS).prepare();
        Diagnosis diagnosis = estimator.diagnosis();
        List<double[]> frames = Scene.measured(TRUTH, meters, 0).frames(8).stream()
                .map(frame -> followedBy(frame, 1, 1, 0))
                .toList();
        frames.forEach(frame -> frame[swapped] *= -1);
        estimator.estimate(frames.iterator(), estimate -> diagnosis.add("", estimate));
        assertEquals(
                List.of(meters.get(swapped).id()),
                diagnosis.findings().stream().map(Finding::subject).toList());
    }

    @Test
    void whatCannotBeEstimatedIsRefused() {
        assertThrows(
                IllegalArgumentException.class,
                () -> Control.of("s", Control.Kind.STATUS, 0).withSigma(1));
        assertThrows(
                IllegalArgumentException.class,
                () -> StateEstimator.builder(IEEE118, meters("scada"))
                        .controls(CONTROLS)
                        .dc()
                        .prepare());
    }
}
