package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.Transport;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What operators really feed an estimator: zero injections beside bad meters, extreme weights, slips and polar phasors. */
class HardReadingsTest {

    private static List<Integer> named(GridEstimate estimate) {
        return estimate.badReadings().stream().map(BadReading::index).toList();
    }

    /** A feeder whose every second bus has no load. */
    private static Network feeder() {
        List<Bus> buses = IntStream.range(0, 21)
                .mapToObj(i -> Bus.of("b" + i, 20)
                        .withKind(i == 0 ? Bus.Kind.REFERENCE : Bus.Kind.LOAD)
                        .withOperatingPoint(
                                Complex.ONE, i == 0 || i % 2 == 1 ? Complex.ZERO : new Complex(-0.002, -0.0007)))
                .toList();
        return Network.of(
                100,
                buses,
                IntStream.range(1, 21)
                        .mapToObj(i -> Branch.line("l" + i, i - 1, i, 0.08, 0.06, 0))
                        .toList());
    }

    @ParameterizedTest
    @EnumSource(Method.class)
    void zeroInjectionsHoldBesideKilowattMetersAndABadOne(Method method) {
        Network network = feeder();
        Topology topology = new Topology(network);
        double[] state = new PowerFlow(topology).solve(bus -> 1).orElseThrow();
        int[] passive = IntStream.range(0, 10).map(k -> 2 * k + 1).toArray();
        List<Meter> meters = Grids.scada(network).stream()
                .map(m -> Preparation.withSigma(m, m.type().isVoltage() ? 0.004 : 1e-5))
                .toList();
        double[] frame = new Simulation(topology, state, meters, 0, 3).nextFrame();
        int bad = frame.length - 12;
        frame[bad] += 5e-4;
        for (int areas = 1; areas <= (InvarianceTest.Setup.SCADA_BY_AREAS.takes(method) ? 2 : 1); areas++) {
            StateEstimator.Builder builder =
                    Grids.builder(network, meters, method).zeroInjection(passive);
            GridEstimate estimate = (areas == 1 ? builder : builder.areas(Areas.cut(network, areas)))
                    .prepare()
                    .estimate(frame);
            assertEquals(Status.OK, estimate.status());
            assertArrayEquals(state, estimate.voltages(), 5e-3);
            assertTrue(named(estimate).contains(bad));
            Arrays.stream(passive)
                    .forEach(bus -> assertEquals(0, estimate.injection(bus).abs(), 1e-7));
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e-3, 1e-5, 3e-6})
    void aShortBranchWithoutItsCurrentIsStillObservable(double reactance) {
        Network network = Network.of(
                100, List.of(Bus.of("a", 110), Bus.of("b", 110)), List.of(Branch.line("ab", 0, 1, 0, reactance, 0)));
        List<Meter> meters = Grids.meters(network, MeterType.V_RE, MeterType.V_IM, MeterType.I_RE, MeterType.I_IM);
        double[] frame = meters.stream()
                .mapToDouble(m ->
                        m.type() == MeterType.V_RE ? 1 + 0.01 * m.bus() : m.type() == MeterType.V_IM ? 0 : Double.NaN)
                .toArray();
        GridEstimate estimate = StateEstimator.prepare(network, meters).estimate(frame);
        assertEquals(Status.OK, estimate.status());
        assertArrayEquals(new double[] {1, 0, 1.01, 0}, estimate.voltages(), 1e-6);
    }

    @Property(tries = 100, seed = "21")
    void theLargestResidualTestNamesADecimalSlipAlone(@ForAll @IntRange(max = 10_000) int seed, @ForAll boolean scada) {
        Network network = Grids.ring(10, seed);
        List<Meter> meters = (scada ? InvarianceTest.Setup.SCADA : InvarianceTest.Setup.PHASORS).meters(network);
        double[] truth = Grids.truth(network, -network.buses().get(0).voltage().degrees());
        double[] frame = Grids.exact(network, meters, truth);
        int slip = seed % frame.length;
        Assume.that(Math.abs(frame[slip]) > 0.002);
        frame[slip] *= 100;
        GridEstimate estimate =
                Grids.builder(network, meters, Method.LNR).prepare().estimate(frame);
        assertEquals(Status.OK, estimate.status());
        assertEquals(List.of(slip), named(estimate));
        for (int bus = 0; bus < truth.length / 2; bus++) {
            assertEquals(
                    network.buses().get(bus).voltage().abs(),
                    estimate.voltage(bus).abs(),
                    1e-5);
        }
    }

    @Test
    void aSlipBesideAShortBranchIsNamedAndLeavesTheVoltagesRight() {
        Network network = Grids.ring(10, 5);
        List<Branch> branches = new ArrayList<>(network.branches());
        branches.set(4, Branch.line("short", 3, 4, 0.0002, 0.001, 0));
        network = Network.of(100, network.buses(), branches);
        List<Meter> meters = Placement.scada(new Topology(network));
        double[] clean = Grids.noisy(network, meters, new Random(1));
        StateEstimator estimator = StateEstimator.prepare(network, meters);
        double[] right = estimator.estimate(clean).voltages();
        for (int slip = 0; slip < clean.length; slip++) {
            double[] frame = clean.clone();
            frame[slip] *= 100;
            GridEstimate estimate = estimator.estimate(frame);
            assertEquals(Status.OK, estimate.status());
            assertArrayEquals(right, estimate.voltages(), 0.005, "meter " + slip);
            assertTrue(named(estimate).contains(slip), "meter " + slip);
        }
    }

    @Test
    void eachFrameIsCheckedAndSaysWhyItFailed() {
        Network network = Grids.ring(8, 1);
        List<Meter> meters = InvarianceTest.Setup.PHASORS.meters(network);
        double[] frame = Grids.noisy(network, meters, new Random(1));
        List<List<String>> notes = new ArrayList<>();
        StateEstimator.prepare(network, meters)
                .estimate(
                        List.of(frame, Arrays.stream(frame).map(z -> 10 * z).toArray(), frame)
                                .iterator(),
                        e -> notes.add(e.notes()));
        assertEquals(List.of(List.of(), List.of("implausible"), List.of()), notes);
        GridEstimate cut = StateEstimator.builder(network, Grids.scada(network))
                .settings(Settings.defaults().withMaxIterations(1))
                .prepare()
                .estimate(Grids.noisy(network, Grids.scada(network), new Random(1)));
        assertEquals(Status.NOT_CONVERGED, cut.status());
        assertEquals(1, cut.iterations());
        assertEquals(List.of("iteration_limit", "no_chi_square"), cut.notes());
    }

    /** The angles rotate, and the load swings threefold. */
    private static List<double[]> swinging(Network network, List<Meter> meters, int count) {
        Random random = new Random(7);
        return IntStream.range(0, count)
                .mapToObj(k -> {
                    double load = 2 + Math.sin(k / 50.0);
                    double[] state = network.buses().stream()
                            .map(bus -> Complex.polar(
                                    1 + load * (bus.voltage().abs() - 1) / 2,
                                    load * bus.voltage().degrees() + 7 * k))
                            .flatMapToDouble(v -> DoubleStream.of(v.re(), v.im()))
                            .toArray();
                    double[] frame = Grids.exact(network, meters, state);
                    Arrays.setAll(frame, i -> frame[i] + meters.get(i).sigma() * random.nextGaussian());
                    return frame;
                })
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void polarPhasorsHaveTheirOwnStatisticsAtAnyLoad(int areas) {
        Network network = Grids.ring(9, 2);
        List<Meter> meters = Grids.meters(network, MeterType.VM, MeterType.VA, MeterType.IM, MeterType.IA).stream()
                .map(m -> m.type().isAngle() ? m : Preparation.withSigma(m, 0.001))
                .toList();
        StateEstimator.Builder builder = StateEstimator.builder(network, meters);
        StateEstimator estimator = (areas == 1 ? builder : builder.areas(Areas.cut(network, areas))).prepare();
        List<double[]> frames = swinging(network, meters, 2000);
        List<GridEstimate> clean = new ArrayList<>();
        estimator.estimate(frames.iterator(), clean::add);
        assertTrue(clean.stream().allMatch(e -> e.status() == Status.OK));
        long failures = clean.stream().filter(e -> e.pValue() < 0.01).count();
        assertTrue(failures >= 10 && failures <= 40, failures + " of 2000");
        frames.forEach(frame -> frame[4] += 10 * meters.get(4).sigma());
        List<Boolean> found = new ArrayList<>();
        estimator.estimate(frames.subList(0, 200).iterator(), e -> found.add(named(e).contains(4)));
        assertEquals(200, Collections.frequency(found, true));
    }

    @Test
    void anAngleThatRestsOnReactivePowerGetsAWarning() {
        Network network = Network.of(
                100,
                List.of(Bus.of("a", 20).withKind(Bus.Kind.REFERENCE), Bus.of("b", 20)),
                List.of(Branch.line("ab", 0, 1, 0.05, 0.1, 0)));
        List<Meter> meters = List.of(
                Meter.atBus("va", MeterType.VM, 0, 0.004),
                Meter.atBus("vb", MeterType.VM, 1, 0.004),
                Meter.atBus("q", MeterType.Q, 1, 0.01),
                Meter.atBus("p", MeterType.P, 1, 0.01));
        StateEstimator estimator = StateEstimator.prepare(network, meters);
        assertEquals(List.of(), estimator.warnings(new double[] {1, 0.98, -0.1, -0.2}));
        assertTrue(estimator
                .warnings(new double[] {1, 0.98, -0.1, Double.NaN})
                .get(0)
                .contains("bus b rests only on Q"));
    }

    @Test
    void loadConventionIsSeenAtTheSourceAlone() {
        Network network = Network.of(
                1,
                List.of(
                        Bus.of("a", 20).withKind(Bus.Kind.REFERENCE),
                        Bus.of("b", 20).withOperatingPoint(Complex.ONE, new Complex(-1.5, -0.3))),
                List.of(Branch.line("ab", 0, 1, 0.01, 0.02, 0)));
        StateEstimator estimator = StateEstimator.prepare(
                network,
                List.of(
                        Meter.atBus("v", MeterType.VM, 0, 0.004),
                        Meter.atBus("p", MeterType.P, 0, 0.01),
                        Meter.atBus("q", MeterType.Q, 0, 0.01)));
        assertEquals(List.of(), estimator.warnings(new double[] {1, 1.52, 0.35}));
        assertTrue(estimator.warnings(new double[] {1, -1.52, -0.35}).get(0).contains("load convention"));
    }

    @Test
    @Timeout(60)
    void aCallerThatWaitsItsTurnCanBeInterrupted() throws Exception {
        Network network = Grids.ring(9, 2);
        List<Meter> meters = InvarianceTest.Setup.PHASORS.meters(network);
        double[] frame = Grids.noisy(network, meters, new Random(1));
        StateEstimator estimator = StateEstimator.builder(network, meters)
                .areas(Areas.cut(network, 2))
                .transport(Transport.lossy(0.01, 0, 1))
                .prepare();
        List<Throwable> thrown = new ArrayList<>();
        estimator.estimate(List.of(frame).iterator(), first -> {
            FutureTask<GridEstimate> second = new FutureTask<>(() -> estimator.estimate(frame));
            Thread waiting = new Thread(second);
            waiting.start();
            while (waiting.getState() != Thread.State.WAITING) {
                Thread.onSpinWait();
            }
            assertTrue(estimator.statistics().get("states") > 0);
            waiting.interrupt();
            thrown.add(assertThrows(ExecutionException.class, second::get).getCause());
        });
        assertTrue(thrown.get(0) instanceof CancellationException);
    }

    /** A long line ends at a metered bus with two short branches to buses without meters. */
    @ParameterizedTest
    @EnumSource(Method.class)
    void anUnobservablePocketFarFromTheReferenceLeavesTheRestRight(Method method) {
        int end = 40;
        List<Bus> buses = IntStream.range(0, end + 3)
                .mapToObj(i -> Bus.of("b" + i, 400)
                        .withKind(i == 0 ? Bus.Kind.REFERENCE : Bus.Kind.LOAD)
                        .withOperatingPoint(
                                Complex.polar(1, -2.0 * Math.min(i, end) - (i > end ? 0.05 : 0)), Complex.ZERO))
                .toList();
        Network network = Network.of(
                100,
                buses,
                IntStream.range(1, end + 3)
                        .mapToObj(i -> Branch.line(
                                "l" + i,
                                Math.min(i - 1, end),
                                i,
                                0.0002,
                                i <= end ? 0.02 : i == end + 1 ? 0.0005 : 0.02,
                                0))
                        .toList());
        List<Meter> meters = Grids.scada(network).stream()
                .filter(m -> m.bus() <= end && m.branch() < end)
                .toList();
        double[] truth = Grids.truth(network, 0);
        GridEstimate estimate =
                Grids.builder(network, meters, method).prepare().estimate(Grids.exact(network, meters, truth));
        assertEquals(Status.UNOBSERVABLE, estimate.status());
        assertEquals(buses.subList(end + 1, end + 3), estimate.unobservableBuses());
        assertArrayEquals(Arrays.copyOf(truth, 2 * end + 2), Arrays.copyOf(estimate.voltages(), 2 * end + 2), 1e-5);
        assertEquals(List.of(), estimate.badReadings());
    }
}
