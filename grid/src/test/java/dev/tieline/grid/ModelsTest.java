package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The models that users of other estimators stumbled over. */
class ModelsTest {
    private final Network ring = Grids.ring(6, 1);
    private final List<Meter> scada = Grids.scada(ring);
    private final double[] noisy = Grids.noisy(ring, scada, new Random(1));

    private static GridEstimate wls(Network network, List<Meter> meters, double[] readings) {
        return Grids.builder(network, meters, Method.WLS).prepare().estimate(readings);
    }

    private static void assertRecovers(Network network, List<Meter> meters, double[] truth) {
        for (Method method : Method.values()) {
            GridEstimate found =
                    Grids.builder(network, meters, method).prepare().estimate(Grids.exact(network, meters, truth));
            assertEquals(Status.OK, found.status(), method.name());
            assertArrayEquals(truth, found.voltages(), 1e-6, method.name());
        }
    }

    private static <T> List<T> plus(List<T> list, List<T> more) {
        return Stream.concat(list.stream(), more.stream()).toList();
    }

    @Property(tries = 20, seed = "1")
    void exactValuesOfEveryTypeGiveTheStateAtAnyAngle(
            @ForAll @IntRange(min = 4, max = 12) int size,
            @ForAll long seed,
            @ForAll @IntRange(min = -180, max = 180) int degrees) {
        Network network = Grids.ring(size, seed);
        assertRecovers(network, Grids.scada(network), Grids.truth(network, 0));
        assertRecovers(network, Grids.meters(network, MeterType.values()), Grids.truth(network, degrees));
        assertRecovers(
                network,
                Grids.meters(network, MeterType.VM, MeterType.P, MeterType.Q, MeterType.IA),
                Grids.truth(network, degrees));
        assertRecovers(
                network,
                Grids.meters(network, MeterType.VM, MeterType.VA, MeterType.IM, MeterType.IA),
                Grids.truth(network, degrees));
    }

    @Test
    void metersAroundOneLineLeaveTheOtherBusesUnobservable() {
        List<Meter> few = scada.stream()
                .filter(m -> m.branch() == 1 || (m.type() == MeterType.VM && m.bus() < 2))
                .toList();
        List<Meter> enough = plus(few, few);
        assertTrue(enough.size() > 11);
        GridEstimate found = wls(ring, enough, Grids.exact(ring, enough, Grids.truth(ring, 0)));
        assertEquals(Status.UNOBSERVABLE, found.status());
        assertEquals(ring.buses().subList(2, 6), found.unobservableBuses());
        assertArrayEquals(Arrays.copyOf(Grids.truth(ring, 0), 4), Arrays.copyOf(found.voltages(), 4), 1e-6);
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e6, 1e100, 1e300})
    void manySigmasThatStandForUnknownChangeNothing(double sigma) {
        List<Meter> vague = scada.stream()
                .map(m -> new Meter("vague " + m.id(), m.type(), m.bus(), m.branch(), sigma))
                .toList();
        GridEstimate found = wls(ring, plus(scada, vague), Arrays.copyOf(noisy, 2 * noisy.length));
        GridEstimate expected = wls(ring, scada, noisy);
        assertEquals(expected.notes(), found.notes());
        assertArrayEquals(expected.voltages(), found.voltages(), 1e-6);
        assertArrayEquals(expected.standardDeviations(), found.standardDeviations(), 1e-6);
    }

    @Test
    void eachIslandHasItsOwnReference() {
        List<Branch> cut = ring.branches().stream()
                .map(b -> b.withService(b.inService() && (b.from() < 3) == (b.to() < 3)))
                .toList();
        Network split = Network.of(100, ring.buses(), cut);
        assertRecovers(split, Grids.scada(split), Grids.truth(split, 0));

        Network stranded = Network.of(
                100,
                plus(
                        ring.buses(),
                        List.of(Bus.of("dark", 110), Bus.of("dead", 110).withKind(Bus.Kind.ISOLATED))),
                ring.branches());
        GridEstimate found = wls(stranded, scada, noisy);
        assertEquals(
                List.of("dark"), found.unobservableBuses().stream().map(Bus::id).toList());
        assertArrayEquals(wls(ring, scada, noisy).voltages(), Arrays.copyOf(found.voltages(), 12), 1e-6);
    }

    @Test
    void aMeterOnADeadBranchIsNamedAndSetAside() {
        StateEstimator estimator = Grids.builder(
                        ring, plus(scada, List.of(new Meter("stale", MeterType.P, 0, 0, 0.01))), Method.WLS)
                .prepare();
        assertEquals(List.of("meter stale is set aside: branch open is out of service"), estimator.warnings());
        double[] readings = Arrays.copyOf(noisy, noisy.length + 1);
        readings[noisy.length] = 5;
        assertArrayEquals(
                wls(ring, scada, noisy).voltages(), estimator.estimate(readings).voltages());
    }

    @ParameterizedTest
    @ValueSource(doubles = {30, 150, -150})
    void aTransformerMayShiftFar(double shift) {
        List<Bus> behind = List.of(
                Bus.of("x", 20).withOperatingPoint(Complex.polar(0.99, -shift), Complex.ZERO),
                Bus.of("y", 20).withOperatingPoint(Complex.polar(0.97, -shift - 2), Complex.ZERO));
        Network network = Network.of(
                100,
                plus(ring.buses(), behind),
                plus(
                        ring.branches(),
                        List.of(
                                Branch.line("t", 2, 6, 0.001, 0.1, 0).withTap(1, shift),
                                Branch.line("cable", 6, 7, 0.05, 0.1, 0))));
        assertRecovers(network, Grids.scada(network), Grids.truth(network, 0));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 1e-12, 5e-7})
    void busesWithoutImpedanceBetweenThemActAsOne(double x) {
        List<Bus> buses = plus(ring.buses(), List.of(Bus.of("twin", 110)));
        Network network = Network.of(100, buses, plus(ring.branches(), List.of(Branch.line("coupler", 3, 6, 0, x, 0))));
        List<Meter> meters = Grids.scada(network);
        double[] state = DoubleStream.concat(Arrays.stream(Grids.truth(ring, 0)), DoubleStream.of(0.3, -0.1))
                .toArray();
        GridEstimate found = wls(network, meters, Grids.exact(network, meters, state));
        assertEquals(Status.OK, found.status());
        assertEquals(found.voltage(3), found.voltage(6));
        assertEquals(ring.buses().get(3).voltage().abs(), found.voltage(6).abs(), 1e-6);
        assertEquals(-0.3, found.current(6, network.branchIndex("coupler")).re(), 1e-6);
    }

    @Test
    void severalMetersOnOneQuantityAreAllUsed() {
        Network one = Network.of(100, List.of(Bus.of("only", 110)), List.of());
        List<Meter> meters = List.of(
                Meter.atBus("a", MeterType.VM, 0, 0.01),
                Meter.atBus("b", MeterType.VM, 0, 0.02),
                Meter.atBus("re", MeterType.V_RE, 0, 0.01),
                Meter.atBus("im", MeterType.V_IM, 0, 0.01));
        assertEquals(
                (4 * 1.0 + 1.03 + 4 * 1.01) / 9,
                wls(one, meters, new double[] {1.0, 1.03, 1.01, 0}).voltage(0).re(),
                1e-7);
    }

    @Property(tries = 10, seed = "2")
    void sigmaZeroIsExact(@ForAll Method method, @ForAll boolean byAreas) {
        List<Meter> meters = new ArrayList<>(scada);
        meters.set(4, Meter.atBus("exact", MeterType.P, 1, 0));
        StateEstimator.Builder builder = Grids.builder(ring, meters, method);
        boolean central = !byAreas || method.ordinal() > 1;
        GridEstimate found = (central ? builder : builder.areas(Areas.cut(ring, 2)))
                .prepare()
                .estimate(noisy);
        assertEquals(Status.OK, found.status());
        assertEquals(noisy[4], found.injection(1).re(), central ? 1e-8 : 1e-6);
        assertThrows(IllegalArgumentException.class, () -> Meter.atBus("negative", MeterType.P, 1, -1));
    }

    @Test
    void constraintsThatContradictEachOtherDoNotConverge() {
        List<Meter> meters =
                plus(scada, List.of(Meter.atBus("a", MeterType.VM, 1, 0), Meter.atBus("b", MeterType.VM, 1, 0)));
        assertEquals(
                Status.NOT_CONVERGED,
                wls(
                                ring,
                                meters,
                                DoubleStream.concat(Arrays.stream(noisy), DoubleStream.of(1, 1.01))
                                        .toArray())
                        .status());
    }

    @Test
    void zeroInjectionWithoutSuchABusChangesNothing() {
        assertArrayEquals(
                wls(ring, scada, noisy).voltages(),
                Grids.builder(ring, scada, Method.WLS)
                        .zeroInjection(ring.passiveBuses())
                        .prepare()
                        .estimate(noisy)
                        .voltages());
    }

    @ParameterizedTest
    @ValueSource(doubles = {300, 1e6, 1e200})
    void anImpossibleFlowGivesAStatusAndTheSuspect(double flow) {
        double[] readings = noisy.clone();
        readings[20] = flow;
        for (Method method : Method.values()) {
            GridEstimate found = Grids.builder(ring, scada, method).prepare().estimate(readings);
            assertTrue(found.badReadings().stream().anyMatch(bad -> bad.index() == 20), method.name());
            if (method == Method.HUBER && flow < 1e9) {
                assertEquals(Status.OK, found.status());
                assertArrayEquals(Grids.truth(ring, 0), found.voltages(), 0.02);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anglesMayTurnThrough180Degrees(boolean withPowers) {
        List<Meter> meters = withPowers
                ? Grids.meters(ring, MeterType.VM, MeterType.VA, MeterType.P, MeterType.Q)
                : Grids.meters(ring, MeterType.VM, MeterType.VA, MeterType.IM, MeterType.IA);
        StateEstimator estimator = StateEstimator.prepare(ring, meters);
        assertEquals(withPowers ? "ac" : "phasor", estimator.model());
        List<GridEstimate> found = new ArrayList<>();
        estimator.estimate(
                IntStream.range(0, 20)
                        .mapToObj(k -> Grids.exact(ring, meters, Grids.truth(ring, 168 + k)))
                        .iterator(),
                found::add);
        for (int k = 0; k < 20; k++) {
            assertArrayEquals(Grids.truth(ring, 168 + k), found.get(k).voltages(), 1e-6);
            assertEquals(0, found.get(k).residual(1), 1e-4);
        }
    }

    @Test
    void anAbsentRowAMissingValueAndAnInfiniteSigmaAreTheSame() {
        double[] expected = wls(ring, scada.subList(1, scada.size()), Arrays.copyOfRange(noisy, 1, noisy.length))
                .voltages();
        List<Meter> ignoring = plus(
                List.of(Meter.atBus("m0", MeterType.VM, 0, Double.POSITIVE_INFINITY)), scada.subList(1, scada.size()));
        assertArrayEquals(expected, wls(ring, ignoring, noisy).voltages(), 1e-9);
        double[] gap = noisy.clone();
        gap[0] = Double.NaN;
        assertArrayEquals(expected, wls(ring, scada, gap).voltages(), 1e-9);
    }

    @Property(tries = 20, seed = "3")
    void emptyFramesSaySoAndTouchNoOther(@ForAll Method method, @ForAll boolean phasors) {
        List<Meter> meters =
                phasors ? Grids.meters(ring, MeterType.V_RE, MeterType.V_IM, MeterType.I_RE, MeterType.I_IM) : scada;
        Random random = new Random(1);
        List<double[]> frames = IntStream.range(0, 140)
                .mapToObj(
                        k -> k % 9 == 0 ? Doubles.filled(meters.size(), Double.NaN) : Grids.noisy(ring, meters, random))
                .toList();
        List<List<GridEstimate>> runs = List.of(new ArrayList<>(), new ArrayList<>());
        for (int threads = 1; threads <= 2; threads++) {
            StateEstimator.builder(ring, meters)
                    .settings(Settings.defaults().withMethod(method).withThreads(threads * threads))
                    .prepare()
                    .estimate(frames.iterator(), runs.get(threads - 1)::add);
        }
        StateEstimator alone = Grids.builder(ring, meters, method).prepare();
        for (int k = frames.size() - 1; k >= 0; k--) {
            GridEstimate found = runs.get(0).get(k);
            assertEquals(k % 9 == 0 ? Status.UNOBSERVABLE : Status.OK, found.status());
            assertArrayEquals(found.voltages(), runs.get(1).get(k).voltages());
            if (k < 20) {
                assertArrayEquals(
                        alone.estimate(frames.get(k)).voltages(),
                        found.voltages(),
                        method == Method.WLS || method == Method.LNR ? 1e-6 : 1e-3);
            }
        }
    }

    @Test
    void readingsMissingAroundTheReferenceGiveTheResultOfAbsentRows() {
        IntPredicate far = i -> {
            Meter m = scada.get(i);
            Stream<Branch> near = m.branch() == Meter.NO_BRANCH
                    ? ring.branches().stream().filter(b -> b.from() == m.bus() || b.to() == m.bus())
                    : Stream.of(ring.branches().get(m.branch()));
            return m.type() == MeterType.VM || near.noneMatch(b -> b.from() == 0 || b.to() == 0);
        };
        int[] kept = IntStream.range(0, noisy.length).filter(far).toArray();
        GridEstimate absent = wls(ring, Arrays.stream(kept).mapToObj(scada::get).toList(), Doubles.select(noisy, kept));
        GridEstimate missing = wls(
                ring,
                scada,
                IntStream.range(0, noisy.length)
                        .mapToDouble(i -> far.test(i) ? noisy[i] : Double.NaN)
                        .toArray());
        assertEquals(List.of(ring.buses().get(0)), missing.unobservableBuses());
        assertArrayEquals(absent.voltages(), missing.voltages(), 1e-9);
    }
}
