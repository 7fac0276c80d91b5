package dev.tieline.kernel;

import no.uib.cipr.matrix.Matrix;
import no.uib.cipr.matrix.MatrixEntry;

/** Takes matrices from MTJ, which only this class needs. */
@SuppressWarnings("exports") // A caller who has MTJ's matrices has its module.
public final class MtjMatrices {
    private MtjMatrices() {}

    /** Copies the entries that are not zero, from any kind of matrix. */
    public static SparseMatrix copyOf(Matrix matrix) {
        SparseMatrix.Builder copy = SparseMatrix.builder(matrix.numRows(), matrix.numColumns());

        for (MatrixEntry entry : matrix) {
            if (entry.get() != 0) {
                copy.add(entry.row(), entry.column(), entry.get());
            }
        }
        return copy.build();
    }
}
