package dev.tieline.estimator;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class LargestResidualTest {
    private static final Settings LNR = Settings.defaults().withMethod(Method.LNR);

    /** Proposition 2 of the paper. */
    @Property(tries = 50, seed = "1")
    void picksWhatTheExhaustiveSearchForOneOutlierPicks(@ForAll long seed) {
        Split split = new Split(2, 4, seed);
        LinearEstimator wls =
                LinearEstimator.prepare(split.whole(), Settings.defaults().withMethod(Method.WLS));
        double[] left = IntStream.range(0, split.z.length)
                .mapToDouble(i -> {
                    double[] without = split.z.clone();
                    without[i] = Double.NaN;
                    return wls.estimate(without).chiSquare();
                })
                .toArray();
        int best = IntStream.range(0, left.length)
                .boxed()
                .min(Comparator.comparingDouble(i -> left[i]))
                .orElseThrow();
        // Removing a reading lowers the sum of squares by its squared normalised residual.
        double largest = Math.sqrt(wls.estimate(split.z).chiSquare() - left[best]);
        assertEquals(
                List.of(),
                LinearEstimator.prepare(split.whole(), LNR.withBadThreshold(largest * 1.000001))
                        .estimate(split.z)
                        .badReadings());
        assertTrue(
                LinearEstimator.prepare(split.whole(), LNR.withBadThreshold(largest * 0.999999))
                        .estimate(split.z)
                        .badReadings()
                        .stream()
                        .anyMatch(bad -> bad.index() == best));
    }

    @Test
    void keepsACriticalReadingAndNamesSuspectsThatLookAlike() {
        SparseMatrix.Builder h =
                SparseMatrix.builder(6, 3).add(0, 0, 1).add(1, 1, 1).add(2, 1, 1);
        IntStream.range(3, 6).forEach(row -> h.add(row, 2, 1));
        Estimate found = LinearEstimator.prepare(LinearModel.of(h.build(), Doubles.filled(6, 1)), LNR)
                .estimate(new double[] {1000, 0, 50, 1, 1, 40});
        assertEquals(Status.OK, found.status());
        assertEquals(1000, found.state()[0], 1e-9);
        assertEquals(1, found.state()[2], 1e-9);
        assertEquals(2, found.badReadings().size());
        BadReading doubtful = found.badReadings().get(0);
        assertEquals(List.of(3 - doubtful.index()), doubtful.indistinguishableFrom());
        assertEquals(5, found.badReadings().get(1).index());
        assertEquals(List.of(), found.badReadings().get(1).indistinguishableFrom());
    }
}
