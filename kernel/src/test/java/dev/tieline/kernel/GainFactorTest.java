package dev.tieline.kernel;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import dev.tieline.kernel.Problems.Shape;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class GainFactorTest {
    @Property(tries = 150, seed = "1")
    void agreesWithDenseQr(
            @ForAll Shape shape,
            @ForAll @IntRange(min = 1, max = 40) int nodes,
            @ForAll long seed,
            @ForAll boolean uniform) {
        Random random = new Random(seed);
        SparseMatrix h = Problems.random(shape, nodes, random);
        GainFactor factor = GainAnalysis.of(h).newFactor();
        for (double c : new double[] {0, 7}) {
            double[] weights = uniform
                    ? Problems.ones(h.rows())
                    : random.doubles(h.rows(), 0.1, 10).toArray();
            double[] d = uniform
                    ? Problems.ones(h.columns())
                    : random.doubles(h.columns()).toArray();
            double[] z = random.doubles(h.rows(), -1, 1).toArray();
            double[] expected = Problems.leastSquares(
                    h, weights, Arrays.stream(d).map(v -> c * v).toArray(), z);
            double[] x = new double[h.columns()];
            assertTrue(factor.factor(weights, c, d));
            factor.leastSquares(z, x);
            assertArrayEquals(expected, x, 1e-11);

            double[] b = new double[h.columns()];
            h.forEachEntry((i, j, value) -> b[j] += value * weights[i] * z[i]);
            factor.solve(b, b);
            assertArrayEquals(expected, b, 1e-11);
        }
    }

    @Property(tries = 60, seed = "2")
    void aFrameInABatchEqualsItAloneToTheBit(
            @ForAll Shape shape,
            @ForAll @IntRange(min = 1, max = 150) int nodes,
            @ForAll @IntRange(max = 19) int frames) {
        Random random = new Random(nodes);
        SparseMatrix h = Problems.random(shape, nodes, random);
        GainFactor factor = GainAnalysis.of(h).newFactor();
        factor.factor(Problems.ones(h.rows()));
        double[][] z = new double[frames][];
        Arrays.setAll(z, k -> random.doubles(h.rows()).toArray());
        double[][] x = new double[frames][h.columns()];
        factor.leastSquares(z, x);
        for (int k = 0; k < frames; k++) {
            double[] alone = new double[h.columns()];
            factor.leastSquares(z[k], alone);
            assertArrayEquals(alone, x[k]);
        }
    }

    @Test
    void aSingularGainReportsItsPivotAndRefusesToSolve() {
        SparseMatrix h = SparseMatrix.builder(3, 3)
                .add(0, 0, 1)
                .add(1, 0, 2)
                .add(2, 2, 1)
                .build();
        GainFactor factor = GainAnalysis.of(h).newFactor();
        assertFalse(factor.factor(Problems.ones(3)));
        assertEquals(1, factor.singularColumn());
        assertThrows(IllegalStateException.class, () -> factor.leastSquares(new double[3], new double[3]));
        assertTrue(factor.factor(Problems.ones(3), 1, new double[] {0, 1, 0}));
        assertEquals(-1, factor.singularColumn());
    }

    /** A chain of differences, every third a million times stiffer than the rest. */
    private static SparseMatrix chain(int nodes, boolean anchored) {
        Random random = new Random(3);
        SparseMatrix.Builder h = SparseMatrix.builder(2 * nodes, 2 * nodes);
        for (int v = 1; v < nodes; v++) {
            double y = (v % 3 == 0 ? 1e6 : 1) * (1 + random.nextDouble());
            Problems.addComplex(h, v, v, y, 0.3 * y);
            Problems.addComplex(h, v, v - 1, -y, -0.3 * y);
        }
        return Problems.addComplex(h, 0, 0, anchored ? 1 : 0, 0).build();
    }

    @Test
    void roundingNoiseDoesNotHideANullSpace() {
        assertFalse(GainAnalysis.of(chain(30, false)).newFactor().factor(Problems.ones(60)));
    }

    @Test
    void stiffRowsCostNoAccuracy() {
        SparseMatrix h = chain(30, true);
        double[] truth = IntStream.range(0, 60)
                .mapToDouble(s -> 1 + Math.sin(s / 2 / 3 * 2 + (s / 2 % 3 == 2 ? 2 : 0) + s % 2))
                .toArray();
        double[] z = h.times(truth);
        double[] x = new double[60];
        GainFactor factor = GainAnalysis.of(h).newFactor();
        assertTrue(factor.factor(Problems.ones(60)));
        factor.leastSquares(z, x);
        assertArrayEquals(truth, x, 1e-9);
    }

    @Test
    void refactoringAndSolvingAllocateNothing() {
        SparseMatrix h = chain(300, true);
        GainFactor factor = GainAnalysis.of(h).newFactor();
        double[] weights = Problems.ones(600);
        double[] x = new double[600];
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long least = Long.MAX_VALUE;
        for (int round = 0; round < 5; round++) {
            long before = threads.getCurrentThreadAllocatedBytes();
            factor.factor(weights, round + 1, weights);
            factor.leastSquares(weights, x);
            factor.solve(x, x);
            least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
        }
        assertEquals(0, least);
    }

    @Test
    void misuseThrows() {
        GainFactor factor = GainAnalysis.of(chain(2, true)).newFactor();
        assertThrows(IllegalArgumentException.class, () -> factor.factor(new double[3]));
        assertThrows(IllegalArgumentException.class, () -> factor.factor(new double[] {1, 1, -1, 1}));
        assertThrows(
                IllegalArgumentException.class, () -> SparseMatrix.builder(1, 1).add(0, 0, Double.NaN));
    }
}
