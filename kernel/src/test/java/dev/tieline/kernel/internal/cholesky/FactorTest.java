package dev.tieline.kernel.internal.cholesky;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.kernel.Problems;
import dev.tieline.kernel.Problems.Shape;
import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.ordering.Graph;
import dev.tieline.kernel.internal.ordering.MinimumDegree;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.ojalgo.matrix.decomposition.SingularValue;
import org.ojalgo.matrix.store.R064Store;

class FactorTest {

    private static Factor factor(BlockMatrix h, boolean mayUseBlas) {
        Factor factor = new Factor(h.analysis(), mayUseBlas);
        factor.compute(h, Problems.ones(h.rows()), new double[h.analysis().slots()]);
        return factor;
    }

    private static double[] solve(
            Factor factor, BlockMatrix h, double[] weights, double[] z, Consumer<double[]> between) {
        double[] y = new double[z.length];
        double[] slots = new double[h.analysis().slots()];
        Lanes.of(y).load(new double[][] {z}, weights, Ints.identity(z.length));
        h.multiplyTransposed(y, slots);
        factor.substitution().forward(Lanes.of(slots));
        between.accept(slots);
        factor.substitution().divide(Lanes.of(slots));
        factor.substitution().backward(Lanes.of(slots));
        return h.analysis().states(slots);
    }

    @Test
    void densePanelsGiveTheSimplicialFactor() {
        BlockMatrix h = Problems.blocks(Problems.mesh(17, new Random(1)));
        assertTrue(h.analysis().isSupernodal());
        Factor dense = factor(h, true);
        Factor sparse = factor(h, false);
        assertArrayEquals(sparse.lower, dense.lower, 1e-12);
        assertArrayEquals(sparse.inverse, dense.inverse, 1e-12);
        assertFalse(Arrays.equals(sparse.lower, dense.lower), "the two ways should round differently");

        double[] unequal = new Random(2).doubles(h.rows(), 0.5, 2).toArray();
        Stream.of(dense, sparse)
                .forEach(factor ->
                        factor.compute(h, unequal, new double[h.analysis().slots()]));
        assertFalse(dense.complex);
        assertArrayEquals(sparse.lower, dense.lower, 1e-12);
        dense.forced[5] = true;
        dense.compute(h, Problems.ones(h.rows()), new double[h.analysis().slots()]);
        assertEquals(1, dense.pinned());
    }

    @Property(tries = 60, seed = "1")
    void updatesAndDropoutsGiveTheAnswerWithoutThoseRows(
            @ForAll Shape shape, @ForAll @IntRange(min = 4, max = 30) int nodes, @ForAll long seed) {
        Random random = new Random(seed);
        SparseMatrix matrix = Problems.random(shape, nodes, random);
        BlockMatrix h = Problems.blocks(matrix);
        int last = h.rows() - 1;
        int[] rows = {last - 3, last - 2, last - 1, last};
        double[] weights = Problems.ones(h.rows());
        Arrays.fill(weights, last - 3, last + 1, 0);
        double[] z = random.doubles(h.rows()).toArray();
        double[] expected = Problems.leastSquares(matrix, weights, new double[matrix.columns()], z);

        Factor factor = factor(h, true);
        RowDowndate dropouts =
                new RowDowndate(factor, h, rows, new double[h.analysis().slots()]);
        assertTrue(dropouts.isReliable());
        assertArrayEquals(expected, solve(factor, h, weights, z, y -> dropouts.correct(Lanes.of(y), 0)), 1e-11);

        RankOne rankOne = new RankOne(h.analysis());
        for (int k = 0; k < rows.length; k += factor.complex ? 2 : 1) {
            rankOne.update(factor, h, rows[k], -1);
        }
        assertArrayEquals(expected, solve(factor, h, weights, z, y -> {}), 1e-11);
    }

    @Property(tries = 40, seed = "3")
    void missingRowsLoseTheRankThatADenseCountGives(@ForAll @IntRange(min = 4, max = 12) int nodes, @ForAll long seed) {
        Random random = new Random(seed);
        SparseMatrix matrix = Problems.random(Shape.REAL, nodes, random);
        int[] missing = Ints.where(matrix.rows(), row -> random.nextInt(4) > 0);
        R064Store rest = R064Store.FACTORY.make(matrix.rows(), matrix.columns());
        matrix.forEachEntry((i, j, value) -> rest.set(i, j, Arrays.binarySearch(missing, i) < 0 ? value : 0));
        SingularValue<Double> dense = SingularValue.R064.make(rest);
        dense.decompose(rest);
        BlockMatrix h = Problems.blocks(matrix);
        LostRank lost = new LostRank(
                factor(h, false), h, missing, new double[h.analysis().slots()]);
        assertEquals(nodes - dense.countSignificant(1e-9), lost.count());
        double[] direction = h.analysis().states(lost.nullVector());
        assertEquals(lost.count() > 0, Doubles.largest(direction) > 1e-3);
        assertEquals(
                0,
                Doubles.largest(
                        rest.multiply(R064Store.FACTORY.column(direction)).toRawCopy1D()),
                1e-9);
    }

    @Property(tries = 100, seed = "2")
    void theOrderingIsAPermutationThatEndsWithTheHeldNodes(
            @ForAll @IntRange(min = 1, max = 200) int nodes, @ForAll long seed) {
        Random random = new Random(seed);
        Csr h = Problems.csr(Problems.random(Shape.REAL, nodes, random));
        boolean[] last = new boolean[nodes];
        int[] held = random.ints(nodes / 5, 0, nodes)
                .distinct()
                .sorted()
                .peek(v -> last[v] = true)
                .toArray();
        int[] order = MinimumDegree.order(Graph.ofRows(nodes, h.start(), h.index()), last);
        assertArrayEquals(held, Arrays.copyOfRange(order, nodes - held.length, nodes));
        assertArrayEquals(Ints.identity(nodes), Arrays.stream(order).sorted().toArray());
    }

    @Test
    void aTreeWithAHubHasNoFill() {
        int nodes = 5000;
        Random random = new Random(5);
        SparseMatrix.Builder h = SparseMatrix.builder(2 * nodes, 2 * nodes);
        for (int v = 1; v < nodes; v++) {
            Problems.addComplex(h, v, v, 1, 1);
            Problems.addComplex(h, v, v < 2000 ? 0 : 2000 + random.nextInt(v - 1999) - 1, 1, 1);
        }
        assertTrue(Problems.blocks(h.build()).analysis().factor.entries() < 1.01 * nodes);
    }
}
