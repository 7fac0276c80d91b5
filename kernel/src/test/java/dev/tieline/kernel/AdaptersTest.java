package dev.tieline.kernel;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.List;
import no.uib.cipr.matrix.DenseMatrix;
import no.uib.cipr.matrix.LowerSymmBandMatrix;
import no.uib.cipr.matrix.LowerSymmDenseMatrix;
import no.uib.cipr.matrix.Matrices;
import no.uib.cipr.matrix.Matrix;
import no.uib.cipr.matrix.SymmTridiagMatrix;
import no.uib.cipr.matrix.UnitLowerTriangDenseMatrix;
import no.uib.cipr.matrix.UpperSymmBandMatrix;
import no.uib.cipr.matrix.UpperSymmPackMatrix;
import no.uib.cipr.matrix.sparse.CompColMatrix;
import no.uib.cipr.matrix.sparse.CompRowMatrix;
import no.uib.cipr.matrix.sparse.FlexCompRowMatrix;
import no.uib.cipr.matrix.sparse.LinkedSparseMatrix;
import org.junit.jupiter.api.Test;
import org.ojalgo.matrix.MatrixR064;
import org.ojalgo.matrix.store.R064Store;
import org.ojalgo.matrix.store.SparseStore;
import org.ojalgo.structure.Access2D;

class AdaptersTest {
    private static final double[][] VALUES = {{2, -1, 0}, {-1, 3, 5}, {0, 5, 0}};

    private static double[][] dense(SparseMatrix matrix) {
        double[][] values = new double[matrix.rows()][matrix.columns()];
        matrix.forEachEntry((i, j, value) -> values[i][j] = value);
        return values;
    }

    @Test
    void everyKindOfMtjMatrixKeepsItsEntries() {
        DenseMatrix full = new DenseMatrix(VALUES);
        DenseMatrix tall = new DenseMatrix(new double[][] {{1, 2}, {0, 3}, {4, 0}});
        for (Matrix matrix : List.of(
                tall,
                new CompRowMatrix(tall),
                new CompColMatrix(tall),
                new FlexCompRowMatrix(tall),
                new LinkedSparseMatrix(tall),
                new LowerSymmDenseMatrix(full),
                new UpperSymmPackMatrix(full),
                new LowerSymmBandMatrix(full, 1),
                new UpperSymmBandMatrix(full, 1),
                new SymmTridiagMatrix(full),
                new UnitLowerTriangDenseMatrix(full))) {
            assertArrayEquals(
                    Matrices.getArray(matrix),
                    dense(MtjMatrices.copyOf(matrix)),
                    matrix.getClass().getName());
        }
    }

    @Test
    void everyKindOfOjAlgoMatrixKeepsItsEntries() {
        SparseStore<Double> sparse = SparseStore.R064.make(4, 3);
        sparse.set(3, 1, 7);
        sparse.set(0, 2, -2);
        for (Access2D<Double> matrix : List.<Access2D<Double>>of(
                sparse,
                sparse.transpose(),
                sparse.toCSC(),
                sparse.toCSR(),
                R064Store.FACTORY.copy(sparse),
                MatrixR064.FACTORY.copy(Access2D.wrap(VALUES)))) {
            assertArrayEquals(
                    matrix.toRawCopy2D(),
                    dense(OjAlgoMatrices.copyOf(matrix)),
                    matrix.getClass().getName());
        }
    }

    @Test
    void compressedRowsAreCopiedAndChecked() {
        double[] values = {2, 1, 4, 3};
        SparseMatrix matrix = SparseMatrix.ofRows(3, new int[] {0, 3, 3, 4}, new int[] {2, 0, 2, 1}, values);
        values[0] = 0;
        assertArrayEquals(new double[] {601, 0, 30}, matrix.times(new double[] {1, 10, 100}));
        assertThrows(
                IllegalArgumentException.class, () -> SparseMatrix.ofRows(3, new int[] {0, 5, 4}, new int[4], values));
        assertThrows(
                IndexOutOfBoundsException.class,
                () -> SparseMatrix.ofRows(3, new int[] {0, 1}, new int[] {3}, new double[1]));
    }
}
