package dev.tieline.kernel.internal.cholesky;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.kernel.Problems;
import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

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

        for (int k = 0; k < simd.lanes(); k++) {
            assertArrayEquals(Problems.leastSquares(matrix, weights[k], new double[h.columns()], z[k]), found[k], 1e-9);
            assertArrayEquals(
                    steps(Simd.single(), h, new double[][] {weights[k]}, new double[][] {z[k]}, Parallel.SEQUENTIAL)[0],
                    found[k]);
        }
    }

    @Test
    void subtreesGiveTheSameBitsInAnyOrderAndSideBySide() {
        Random random = new Random(1);
        int nodes = 12_000;
        SparseMatrix.Builder tree = SparseMatrix.builder(4 * nodes, 2 * nodes);
        for (int v = 0; v < nodes; v++) {
            Problems.addComplex(tree, 2 * v, v, 1, random.nextDouble());
            for (int node : new int[] {v, v / 2, v / 4}) {
                Problems.addComplex(tree, 2 * v + 1, node, random.nextGaussian(), random.nextGaussian());
            }
        }
        Csr h = Problems.csr(tree.build());
        Simd simd = Simd.widest();
        double[][] weights = Stream.generate(
                        () -> random.doubles(h.rows(), 0.01, 1).toArray())
                .limit(simd.lanes())
                .toArray(double[][]::new);
        double[][] z = Stream.generate(() -> random.doubles(h.rows()).toArray())
                .limit(simd.lanes())
                .toArray(double[][]::new);
        double[][] inTurn = steps(simd, h, weights, z, Parallel.SEQUENTIAL);
        List<Integer> tasks = new ArrayList<>();
        assertArrayEquals(inTurn, steps(simd, h, weights, z, (count, task) -> {
            tasks.add(count);
            IntStream.range(0, count).forEach(k -> task.accept(count - 1 - k));
        }));
        assertTrue(tasks.get(0) >= 8 && tasks.get(1) >= 2, "the tasks of each level: " + tasks);
        assertArrayEquals(
                inTurn,
                steps(
                        simd,
                        h,
                        weights,
                        z,
                        (count, task) -> IntStream.range(0, count).parallel().forEach(task)));
    }

    @Property(tries = 30, seed = "2")
    void aSaddlePointMeetsItsRowsAsAHugeWeightWould(@ForAll @IntRange(min = 8, max = 40) int nodes, @ForAll long seed) {
        Random random = new Random(seed);
        SparseMatrix matrix = Problems.random(Problems.Shape.COMPLEX, nodes, random);
        BlockMatrix h = Problems.blocks(matrix);
        int[] exact = IntStream.range(h.rows() - 4, h.rows()).toArray();
        double[] z = random.doubles(h.rows()).toArray();
        double[] entries = new double[2 * h.analysis().rowPattern().block().length];
        h.analysis().rowPattern().arrange(Problems.csr(matrix).value(), entries);
        double[] step = new double[h.analysis().slots()];
        double[] weights = Problems.ones(h.rows());
        new LaneFactor(
                        LanePlan.meeting(h, exact, 1, row -> seed % 2 == 0),
                        new Jacobian(Simd.single(), h.analysis().rowPattern(), entries, false),
                        Lanes.of(weights),
                        Lanes.of(z),
                        Lanes.of(step))
                .solve(true, Parallel.SEQUENTIAL);
        Arrays.stream(exact).forEach(row -> weights[row] = 1e14);
        assertArrayEquals(
                Problems.leastSquares(matrix, weights, new double[matrix.columns()], z),
                h.analysis().states(step),
                1e-6);
    }
}
