package dev.tieline.kernel.internal.cholesky;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.kernel.Problems;
import dev.tieline.kernel.SparseMatrix;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.ojalgo.matrix.decomposition.LU;
import org.ojalgo.matrix.store.MatrixStore;
import org.ojalgo.matrix.store.R064Store;

class SelectedInverseTest {
    @Property(tries = 40, seed = "1")
    void hasTheEntriesOfTheDenseInverse(
            @ForAll Problems.Shape shape, @ForAll @IntRange(min = 2, max = 30) int nodes, @ForAll long seed) {
        SparseMatrix matrix = Problems.random(shape, nodes, new Random(seed));
        R064Store dense = R064Store.FACTORY.make(matrix.rows(), matrix.columns());
        matrix.forEachEntry((i, j, value) -> dense.set(i, j, value));
        LU<Double> gain = LU.R064.make();
        gain.decompose(dense.transpose().multiply(dense));
        MatrixStore<Double> inverse = gain.getInverse();
        MatrixStore<Double> hat = dense.multiply(inverse).multiply(dense.transpose());

        BlockMatrix h = Problems.blocks(matrix);
        Factor factor = new Factor(h.analysis());
        factor.compute(h, Problems.ones(h.rows()), new double[h.analysis().slots()]);
        SelectedInverse selected = new SelectedInverse(factor);
        for (int s = 0; s < matrix.columns(); s++) {
            int other = shape == Problems.Shape.REAL ? s : s ^ 1;
            assertEquals(inverse.doubleValue(s, s), selected.covariance(s, s), 1e-12);
            assertEquals(inverse.doubleValue(s, other), selected.covariance(s, other), 1e-12);
        }
        assertArrayEquals(hat.sliceDiagonal().toRawCopy1D(), selected.leverages(h), 1e-11);
    }
}
