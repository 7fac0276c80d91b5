package dev.tieline.kernel;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class HuberRegressionTest {
    /** Iteratively reweighted least squares, by ojAlgo's dense QR. An exact row gets a huge weight. */
    private static double optimum(SparseMatrix h, double[] sigmas, double[] z) {
        double[] weights = new double[z.length];
        double[] r = new double[z.length];
        for (int round = 0; round < 300; round++) {
            Arrays.setAll(
                    weights,
                    i -> Double.isNaN(z[i])
                            ? 0
                            : sigmas[i] == 0 ? 1e16 : Math.min(1, 1.34 / Math.abs(r[i])) / (sigmas[i] * sigmas[i]));
            double[] x = Problems.leastSquares(
                    h,
                    weights,
                    new double[h.columns()],
                    Arrays.stream(z).map(v -> Double.isNaN(v) ? 0 : v).toArray());
            Arrays.setAll(
                    r,
                    i -> weights[i] == 0 || sigmas[i] == 0 ? 0 : (z[i] - h.csr().dot(i, x)) / sigmas[i]);
        }
        return Arrays.stream(r)
                .map(Math::abs)
                .map(v -> v <= 1.34 ? v * v / 2 : 1.34 * (v - 0.67))
                .sum();
    }

    @Property(tries = 12, seed = "1")
    void reachesTheOptimumInLanesWithGapsOutliersAndAnExactRow(
            @ForAll Problems.Shape shape, @ForAll boolean exact, @ForAll long seed) {
        Random random = new Random(seed);
        SparseMatrix h = Problems.random(shape, 6, random);
        double[] sigmas = random.doubles(h.rows(), 0.01, 0.03).toArray();
        int last = h.rows() - 1;
        sigmas[last] = exact ? 0 : sigmas[last];
        double[][] frames = new double[11][h.rows()];
        for (int k = 0; k < frames.length; k++) {
            double[] x = random.doubles(h.columns()).toArray();
            Arrays.setAll(frames[k], i -> h.csr().dot(i, x) + sigmas[i] * random.nextGaussian());
            frames[k][random.nextInt(last)] += 1;
            frames[k][last - 1] = k % 3 == 0 ? Double.NaN : frames[k][last - 1];
        }
        BitSet seen = new BitSet();
        HuberRegression.of(h, sigmas).newSolver().solve(frames, fit -> {
            double[] z = frames[fit.frame()];
            seen.set(fit.frame());
            assertTrue(fit.isConverged() && fit.isDetermined());
            assertEquals("lanes", fit.way());
            assertEquals(1, fit.objective() / optimum(h, sigmas, z), 1e-4);
            assertEquals(z[last], h.csr().dot(last, fit.state()), exact ? 1e-6 : 1);
            assertEquals(
                    IntStream.range(0, h.rows())
                            .filter(i ->
                                    sigmas[i] > 0 && Math.abs(z[i] - h.csr().dot(i, fit.state())) > 4 * sigmas[i])
                            .boxed()
                            .toList(),
                    fit.outliers().stream().map(Fit.Outlier::row).toList());
        });
        assertEquals(frames.length, seen.cardinality());
    }

    @Test
    void aStateThatNoRowSeesIsNoNumberAndAShortFrameIsRefused() {
        BatchSolver solver = HuberRegression.of(
                        SparseMatrix.builder(3, 2)
                                .add(0, 0, 1)
                                .add(1, 0, 1)
                                .add(2, 1, 1)
                                .build(),
                        Problems.ones(3))
                .newSolver();
        List<double[]> states = new ArrayList<>();
        solver.solve(new double[][] {{1, 2, Double.NaN}}, fit -> states.add(fit.state()));
        assertArrayEquals(new double[] {1.5, Double.NaN}, states.get(0), 1e-9);
        assertThrows(IllegalArgumentException.class, () -> solver.solve(new double[][] {{1}}, fit -> {}));
    }
}
