package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Method;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the estimator says of its own errors, against many noisy frames. */
class StatisticsTest {
    private static final int FRAMES = 3000;
    private final Network ring = Grids.ring(6, 2);

    private void assertHonest(StateEstimator estimator, Supplier<double[]> frames) {
        List<GridEstimate> found = new ArrayList<>();
        estimator.estimate(Stream.generate(frames).limit(FRAMES).iterator(), found::add);
        double[] stated = found.get(0).standardDeviations();
        for (int s = 0; s < stated.length; s++) {
            int bus = s / 2;
            boolean angle = s % 2 == 1;
            double[] values = found.stream()
                    .map(e -> e.voltage(bus))
                    .mapToDouble(v -> angle ? v.degrees() : v.abs())
                    .toArray();
            double mean = Arrays.stream(values).average().orElseThrow();
            double spread = Math.sqrt(Arrays.stream(values)
                    .map(v -> (v - mean) * (v - mean))
                    .average()
                    .orElseThrow());
            assertEquals(spread, stated[s], 0.06 * spread + 1e-6);
        }
        for (double level : new double[] {0.01, 0.1, 0.7}) {
            assertEquals(
                    level * FRAMES,
                    found.stream().filter(e -> e.pValue() < level).count(),
                    4 * Math.sqrt(level * (1 - level) * FRAMES));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void deviationsAndFalseAlarmsAgreeWithMonteCarlo(boolean phasors) {
        List<Meter> meters =
                phasors ? Grids.meters(ring, MeterType.V_RE, MeterType.V_IM, MeterType.I_RE) : Grids.scada(ring);
        Random random = new Random(1);
        assertHonest(Grids.builder(ring, meters, Method.WLS).prepare(), () -> Grids.noisy(ring, meters, random));
    }

    @Test
    void soDoTheyWithCorrelatedErrors() {
        List<Meter> meters = Grids.meters(ring, MeterType.P, MeterType.VM, MeterType.Q);
        StateEstimator.Builder builder = Grids.builder(ring, meters, Method.WLS);
        int[] active = Ints.where(meters.size(), i -> meters.get(i).type() == MeterType.P);
        int[] reactive = Ints.where(meters.size(), i -> meters.get(i).type() == MeterType.Q);
        IntStream.range(0, active.length).forEach(k -> builder.correlation(active[k], reactive[k], 0.9));
        double[] exact = Grids.exact(ring, meters, Grids.truth(ring, 0));
        Random random = new Random(2);
        assertHonest(builder.prepare(), () -> {
            double[] z = Grids.noisy(ring, meters, random);
            for (int k = 0; k < active.length; k++) {
                z[reactive[k]] = exact[reactive[k]]
                        + 0.9 * (z[active[k]] - exact[active[k]])
                        + Math.sqrt(1 - 0.81) * (z[reactive[k]] - exact[reactive[k]]);
            }
            return z;
        });
    }

    @Test
    void aPolarPairsFaultIsToldToItsAngle() {
        List<Meter> meters = Grids.meters(ring, MeterType.VM, MeterType.VA, MeterType.IM, MeterType.IA);
        double[] z = Grids.exact(ring, meters, Grids.truth(ring, 45));
        z[1] += 10;
        List<BadReading> bad = StateEstimator.prepare(ring, meters).estimate(z).badReadings();
        assertEquals(List.of(1), bad.stream().map(BadReading::index).toList());
        assertEquals(z[1] - 10, bad.get(0).estimate(), 0.3);
    }
}
