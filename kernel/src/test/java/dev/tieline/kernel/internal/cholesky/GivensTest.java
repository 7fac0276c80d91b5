package dev.tieline.kernel.internal.cholesky;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.kernel.Problems;
import dev.tieline.kernel.SparseMatrix;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class GivensTest {
    private static double[] solve(Factor factor, BlockMatrix h, double[] weights, double[] z) {
        double[] y =
                IntStream.range(0, z.length).mapToDouble(i -> weights[i] * z[i]).toArray();
        return h.analysis()
                .states(Givens.factor(
                        factor, h, weights, new double[h.analysis().slots()], y, 1e-12));
    }

    @Property(tries = 40, seed = "1")
    void givesOjAlgosAnswerAndCholeskysFactor(
            @ForAll Problems.Shape shape, @ForAll @IntRange(min = 2, max = 40) int nodes, @ForAll long seed) {
        Random random = new Random(seed);
        SparseMatrix matrix = Problems.random(shape, nodes, random);
        BlockMatrix h = Problems.blocks(matrix);
        double[] weights = random.doubles(h.rows(), 0.01, 1).toArray();
        double[] z = random.doubles(h.rows()).toArray();
        Factor rotated = new Factor(h.analysis());
        assertArrayEquals(
                Problems.leastSquares(matrix, weights, new double[matrix.columns()], z),
                solve(rotated, h, weights, z),
                1e-11);
        Factor cholesky = new Factor(h.analysis());
        cholesky.compute(h, weights, new double[h.analysis().slots()], false);
        assertArrayEquals(cholesky.lower, rotated.lower, 1e-10);
        assertArrayEquals(cholesky.inverse, rotated.inverse, 1e-9);
    }

    /** Läuchli's matrix: its gain is singular in double precision. */
    @Test
    void takesWeightsThatTheGainWouldLose() {
        BlockMatrix h = Problems.blocks(SparseMatrix.builder(3, 2)
                .add(0, 0, 1)
                .add(0, 1, 1)
                .add(1, 0, 1)
                .add(2, 1, 1)
                .build());
        double[] weights = {1e22, 1, 1};
        Factor factor = new Factor(h.analysis());
        factor.compute(h, weights, new double[h.analysis().slots()]);
        assertEquals(1, factor.pinned());
        assertArrayEquals(new double[] {1.5, 3.5}, solve(factor, h, weights, new double[] {5, 1, 3}), 1e-12);
    }

    @Test
    void pinsWhatNoRowDeterminesAndFitsTheRest() {
        BlockMatrix h = Problems.blocks(SparseMatrix.builder(3, 3)
                .add(0, 0, 1)
                .add(0, 1, -1)
                .add(1, 0, 2)
                .add(1, 1, -2)
                .add(2, 2, 1)
                .build());
        Factor factor = new Factor(h.analysis());
        double[] x = solve(factor, h, Problems.ones(3), new double[] {1, 7, 4});
        assertEquals(1, factor.pinned());
        assertEquals(3, x[0] - x[1], 1e-12);
        assertEquals(4, x[2], 1e-12);
    }
}
