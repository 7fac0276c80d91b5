package dev.tieline.kernel.internal.cholesky;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.tieline.kernel.Problems;
import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class LaneFactorTest {
    /** The steps by state, for each lane's own weights and readings. */
    private static double[][] steps(Simd simd, Csr h, double[][] weights, double[][] z, Parallel parallel) {
        Analysis analysis = Analysis.of(h);
        Lanes w = simd.allocate(h.rows());
        Lanes psi = simd.allocate(h.rows());
        Lanes step = simd.allocate(analysis.slots());
        for (int k = 0; k < simd.lanes(); k++) {
            for (int i = 0; i < h.rows(); i++) {
                w.set(i, k, weights[k][i]);
                psi.set(i, k, weights[k][i] * z[k][i]);
            }
        }
        double[] entries = new double[2 * analysis.rowPattern().block().length];
        analysis.rowPattern().arrange(h.value(), entries);
        Jacobian jacobian = new Jacobian(simd, analysis.rowPattern(), entries, false);
        new LaneFactor(new LanePlan(analysis), jacobian, w, psi, step).solve(true, parallel);
        return IntStream.range(0, simd.lanes())
                .mapToObj(k -> analysis.states(step.lane(k)))
                .toArray(double[][]::new);
    }

    @Property(tries = 40, seed = "1")
    void eachLaneSolvesItsOwnProblemAndTheTwinsAgreeToTheBit(
            @ForAll Problems.Shape shape, @ForAll @IntRange(min = 4, max = 60) int nodes, @ForAll long seed) {
        Random random = new Random(seed);
        SparseMatrix matrix = Problems.random(shape, nodes, random);
        Csr h = Problems.csr(matrix);
        Simd simd = Simd.widest();
        double[][] weights = Stream.generate(
                        () -> random.doubles(h.rows(), 0.01, 1).toArray())
                .limit(simd.lanes())
                .toArray(double[][]::new);
        double[][] z = Stream.generate(() -> random.doubles(h.rows()).toArray())
                .limit(simd.lanes())
                .toArray(double[][]::new);
        double[][] found = steps(simd, h, weights, z, Parallel.SEQUENTIAL);
        Parallel backwards = (count, task) -> IntStream.range(0, count).forEach(k -> task.accept(count - 1 - k));
        for (int k = 0; k < simd.lanes(); k++) {
            assertArrayEquals(Problems.leastSquares(matrix, weights[k], new double[h.columns()], z[k]), found[k], 1e-9);
            assertArrayEquals(
                    steps(Simd.single(), h, new double[][] {weights[k]}, new double[][] {z[k]}, backwards)[0],
                    found[k]);
        }
    }
}
