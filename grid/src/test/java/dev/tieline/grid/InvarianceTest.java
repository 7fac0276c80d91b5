package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.kernel.internal.problem.Loss;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** What must not change an estimate: an outlier's size, the base power, the way a reading is left out, and a sigma near zero. */
class InvarianceTest {
    enum Setup {
        PHASORS,
        SCADA,
        PHASORS_BY_AREAS,
        SCADA_BY_AREAS;

        List<Meter> meters(Network network) {
            return name().startsWith("SCADA")
                    ? Grids.scada(network)
                    : Grids.meters(network, MeterType.V_RE, MeterType.V_IM, MeterType.I_RE, MeterType.I_IM);
        }

        boolean takes(Method method) {
            return !name().endsWith("AREAS") || method == Method.WLS || method == Method.HUBER;
        }

        StateEstimator.Builder builder(Network network, List<Meter> meters, Method method) {
            StateEstimator.Builder builder = StateEstimator.builder(network, meters)
                    .settings(Settings.defaults().withMethod(method).withThreads(1));
            return name().endsWith("AREAS") ? builder.areas(Areas.cut(network, 3)) : builder;
        }
    }

    private static GridEstimate ok(StateEstimator.Builder builder, double[] frame) {
        GridEstimate estimate = builder.prepare().estimate(frame);
        assertEquals(Status.OK, estimate.status(), estimate.notes()::toString);
        return estimate;
    }

    private static List<Meter> withSigma(List<Meter> meters, int which, double sigma) {
        List<Meter> changed = new ArrayList<>(meters);
        changed.set(which, Preparation.withSigma(meters.get(which), sigma));
        return changed;
    }

    /** The Huber loss of all readings but one, and that one's pull, which is the same for any outlier on one side. */
    private static double lossBeside(
            GridEstimate estimate, List<Meter> meters, int outlier, double sign, Method method) {
        double slope = method == Method.LAV ? 1 : Settings.defaults().lambda();
        return IntStream.range(0, meters.size())
                .mapToDouble(i -> {
                    double r = estimate.residual(i) / meters.get(i).sigma();
                    return i == outlier
                            ? -sign * slope * estimate.fitted(i) / meters.get(i).sigma()
                            : method == Method.LAV ? Math.abs(r) : Loss.huber(r, slope);
                })
                .sum();
    }

    @Property(tries = 120, seed = "11")
    void anOutliersSizeDoesNotMatter(
            @ForAll Setup setup,
            @ForAll @IntRange(max = 1000) int seed,
            @ForAll @IntRange(min = 2, max = 38) int exponent,
            @ForAll boolean lav) {
        Network network = Grids.ring(12, seed);
        List<Meter> meters = setup.meters(network);
        Random random = new Random(seed);
        double[] frame = Grids.noisy(network, meters, random);
        int outlier = random.nextInt(frame.length);
        double sign = random.nextBoolean() ? 1 : -1;
        Method method = lav && setup.takes(Method.LAV) ? Method.LAV : Method.HUBER;
        frame[outlier] = 10 * sign;
        GridEstimate small = ok(setup.builder(network, meters, method), frame.clone());
        frame[outlier] = Math.pow(10, exponent) * sign;
        GridEstimate huge = ok(setup.builder(network, meters, method), frame);
        assertEquals(
                lossBeside(small, meters, outlier, sign, method),
                lossBeside(huge, meters, outlier, sign, method),
                1e-4 * frame.length);
        assertArrayEquals(small.voltages(), huge.voltages(), lav ? 3e-3 : 3e-4);
        assertTrue(huge.badReadings().stream().anyMatch(bad -> bad.index() == outlier));
    }

    @Property(tries = 60, seed = "12")
    void theBasePowerDoesNotMatter(
            @ForAll Setup setup, @ForAll @IntRange(max = 1000) int seed, @ForAll boolean robust, @ForAll boolean zero) {
        Network network = Grids.ring(12, seed);
        List<Meter> meters = setup.meters(network);
        double[] frame = Grids.noisy(network, meters, new Random(seed));
        Network rebased = Network.of(
                1,
                network.buses().stream()
                        .map(bus -> bus.withShunt(bus.shunt().times(100)))
                        .toList(),
                network.branches().stream()
                        .map(b -> new Branch(
                                b.id(),
                                b.from(),
                                b.to(),
                                b.impedance().times(0.01),
                                b.fromShunt().times(100),
                                b.toShunt().times(100),
                                b.tap(),
                                b.inService()))
                        .toList());
        IntToDoubleFunction factor = i -> meters.get(i).type().isVoltage() ? 1 : 100;
        List<Meter> scaled = IntStream.range(0, frame.length)
                .mapToObj(
                        i -> Preparation.withSigma(meters.get(i), meters.get(i).sigma() * factor.applyAsDouble(i)))
                .toList();
        double[] readings = IntStream.range(0, frame.length)
                .mapToDouble(i -> frame[i] * factor.applyAsDouble(i))
                .toArray();
        Method method = robust ? Method.HUBER : Method.WLS;
        int[] passive = zero ? new int[] {4} : new int[0];
        GridEstimate hundred = ok(setup.builder(network, meters, method).zeroInjection(passive), frame);
        GridEstimate one = ok(setup.builder(rebased, scaled, method).zeroInjection(passive), readings);
        assertArrayEquals(hundred.voltages(), one.voltages(), robust ? 3e-4 : 2e-6);
        assertEquals(1, one.objective() / hundred.objective(), 2e-4);
    }

    @Property(tries = 100, seed = "13")
    void absentMissingAndWeightlessAreTheSame(
            @ForAll Setup setup, @ForAll @IntRange(max = 1000) int seed, @ForAll Method method) {
        Assume.that(setup.takes(method));
        Network network = Grids.ring(12, seed);
        List<Meter> meters = setup.meters(network);
        double[] frame = Grids.noisy(network, meters, new Random(seed));
        int left = seed % frame.length;
        List<Meter> fewer = new ArrayList<>(meters);
        fewer.remove(left);
        GridEstimate absent = ok(
                setup.builder(network, fewer, method),
                IntStream.range(0, frame.length)
                        .filter(i -> i != left)
                        .mapToDouble(i -> frame[i])
                        .toArray());
        GridEstimate weightless =
                ok(setup.builder(network, withSigma(meters, left, Double.POSITIVE_INFINITY), method), frame.clone());
        frame[left] = Double.NaN;
        for (GridEstimate other : List.of(weightless, ok(setup.builder(network, meters, method), frame))) {
            assertArrayEquals(
                    absent.voltages(),
                    other.voltages(),
                    method == Method.WLS ? 2e-6 : method == Method.LAV ? 3e-3 : 3e-4);
            assertEquals(1, other.objective() / absent.objective(), 2e-4);
            assertEquals(absent.degreesOfFreedom(), other.degreesOfFreedom());
        }
    }

    @Property(tries = 80, seed = "14")
    void aSigmaTowardsZeroApproachesTheConstraint(
            @ForAll Setup setup,
            @ForAll @IntRange(max = 1000) int seed,
            @ForAll @IntRange(min = 6, max = 14) int exponent,
            @ForAll boolean robust) {
        Network network = Grids.ring(12, seed);
        List<Meter> meters = setup.meters(network);
        double[] frame = Grids.noisy(network, meters, new Random(seed));
        int firm = seed % frame.length;
        Method method = robust ? Method.HUBER : Method.WLS;
        GridEstimate exact = ok(setup.builder(network, withSigma(meters, firm, 0), method), frame);
        GridEstimate near = ok(setup.builder(network, withSigma(meters, firm, Math.pow(10, -exponent)), method), frame);
        assertEquals(0, exact.residual(firm), 1e-7);
        assertArrayEquals(exact.voltages(), near.voltages(), robust ? 3e-4 : 2e-6);
        assertEquals(1, near.objective() / exact.objective(), 2e-4);
    }
}
