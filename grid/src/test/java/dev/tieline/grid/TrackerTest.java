package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.internal.ac.Preparation;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TrackerTest {
    private final Network network = Grids.ring(30, 4);
    private final double[] voltages = new double[60];

    private List<Meter> meters(boolean scada) {
        return (scada ? InvarianceTest.Setup.SCADA : InvarianceTest.Setup.PHASORS).meters(network);
    }

    private void assertLike(StateEstimator estimator, Tracker tracker, double[] frame) {
        boolean[] bad = new boolean[frame.length];
        GridEstimate expected = estimator.estimate(frame);
        assertEquals(
                expected.status() == Status.OK && !expected.notes().contains("implausible"),
                tracker.update(frame, voltages, bad));
        GridEstimate details = tracker.details();
        assertArrayEquals(expected.voltages(), voltages, 2e-4);
        assertArrayEquals(details.voltages(), voltages);
        assertEquals(expected.status(), details.status());
        assertEquals(expected.objective(), details.objective(), 2e-4 * expected.objective());
        assertEquals(
                details.badReadings().stream().map(BadReading::index).toList(),
                IntStream.range(0, bad.length).filter(i -> bad[i]).boxed().toList());
    }

    @ParameterizedTest
    @CsvSource({"false,HUBER", "true,HUBER", "false,WLS", "true,WLS", "true,LNR", "false,LAV"})
    void answersAsTheEstimatorDoes(boolean scada, Method method) {
        List<Meter> meters = meters(scada);
        StateEstimator.Builder builder = StateEstimator.builder(network, meters)
                .settings(Settings.defaults().withMethod(method).withTolerance(1e-7));
        Tracker tracker = builder.tracker();
        assertThrows(IllegalStateException.class, tracker::details);
        Random random = new Random(1);
        for (int k = 0; k < 8; k++) {
            double[] frame = Grids.noisy(network, meters, random);
            frame[7 * k] += 0.4;
            Arrays.fill(frame, 100, k == 3 ? frame.length : 100 + k % 3, Double.NaN);
            Arrays.fill(frame, 0, k == 5 ? frame.length : 0, Double.NaN);
            assertLike(builder.prepare(), tracker, frame);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void reviewsAnImplausibleFrameAsTheEstimatorDoes(boolean scada) {
        List<Meter> meters = meters(scada);
        StateEstimator.Builder builder = StateEstimator.builder(network, meters)
                .settings(Settings.defaults().withTolerance(1e-7));
        Tracker tracker = builder.tracker();
        double[] frame = Grids.noisy(network, meters, new Random(1));
        assertLike(builder.prepare(), tracker, frame);
        assertLike(
                builder.prepare(), tracker, Arrays.stream(frame).map(z -> 2 * z).toArray());
        assertTrue(
                tracker.details().notes().contains(scada ? "set_aside" : "implausible"),
                tracker.details().notes()::toString);
        assertLike(builder.prepare(), tracker, frame);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void takesNewSigmasAndBranchStatuses(boolean scada) {
        List<Meter> meters = new ArrayList<>(meters(scada));
        Tracker tracker = StateEstimator.builder(network, meters).tracker();
        tracker.setSigma(5, 0.0004);
        meters.set(5, Preparation.withSigma(meters.get(5), 0.0004));
        List<Branch> branches = new ArrayList<>(network.branches());
        for (int branch : new int[] {9, 9, 0}) {
            branches.set(
                    branch,
                    branches.get(branch).withService(!branches.get(branch).inService()));
            tracker.setInService(branch, branches.get(branch).inService());
            Network changed = Network.of(100, network.buses(), branches);
            assertLike(
                    StateEstimator.prepare(changed, meters), tracker, Grids.noisy(changed, meters, new Random(branch)));
        }
    }

    /** Vectors are boxed until they are compiled, but one lane needs none. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void allocatesNothing(boolean scada) {
        List<Meter> meters = meters(scada);
        Tracker tracker = StateEstimator.builder(network, meters).tracker();
        Random random = new Random(2);
        double[][] frames = Stream.generate(() -> Grids.noisy(network, meters, random))
                .limit(50)
                .toArray(double[][]::new);
        Arrays.stream(frames).forEach(frame -> frame[random.nextInt(frame.length)] += 0.3);
        boolean[] bad = new boolean[meters.size()];
        com.sun.management.ThreadMXBean threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        long least = Long.MAX_VALUE;
        for (int round = 0; round < 5; round++) {
            long before = threads.getCurrentThreadAllocatedBytes();
            for (double[] frame : frames) {
                assertTrue(tracker.update(frame, voltages, bad));
            }
            least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
        }
        assertEquals(0, least);
    }

    @Test
    void aForkHasItsOwnFramesAndTheSameBranches() {
        Network network = Network.of(
                100,
                List.of(Bus.of("a", 0), Bus.of("b", 0)),
                List.of(Branch.line("1", 0, 1, 0, 0.1, 0), Branch.line("2", 0, 1, 0, 0.1, 0)));
        List<Meter> meters = List.of(
                Meter.atBus("a", MeterType.V_RE, 0, 0.01),
                Meter.atBus("b", MeterType.V_IM, 0, 0.01),
                Meter.atBus("c", MeterType.I_RE, 0, 0.01),
                Meter.atBus("d", MeterType.I_IM, 0, 0.01));
        Tracker first = StateEstimator.builder(network, meters).tracker();
        first.setInService(1, false);
        Tracker second = first.fork();
        double[] voltages = new double[4];
        assertTrue(first.update(new double[] {1, 0, 1, 0}, voltages, new boolean[4]));
        assertThrows(IllegalStateException.class, second::details);
        assertTrue(second.update(new double[] {1, 0, 2, 0}, voltages, new boolean[4]));
        assertEquals(-0.2, voltages[3], 1e-9);
        assertEquals(-0.1, first.details().voltage(1).im(), 1e-9);
    }
}
