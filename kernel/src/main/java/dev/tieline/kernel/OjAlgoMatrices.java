package dev.tieline.kernel;

import org.ojalgo.structure.Access2D;
import org.ojalgo.structure.ElementView2D;

/** Takes matrices from ojAlgo, which only this class needs. */
@SuppressWarnings("exports") // A caller who has ojAlgo's matrices has its module.
public final class OjAlgoMatrices {
    private OjAlgoMatrices() {}

    /** Copies the entries that are not zero, from any kind of matrix or store. */
    public static SparseMatrix copyOf(Access2D<Double> matrix) {
        SparseMatrix.Builder copy =
                SparseMatrix.builder(Math.toIntExact(matrix.countRows()), Math.toIntExact(matrix.countColumns()));
        ElementView2D<Double, ?> entry = matrix.nonzeros();
        while (entry.hasNext()) {
            entry.next();
            if (entry.doubleValue() != 0) {
                copy.add((int) entry.row(), (int) entry.column(), entry.doubleValue());
            }
        }
        return copy.build();
    }
}
