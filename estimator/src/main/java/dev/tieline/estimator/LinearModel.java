package dev.tieline.estimator;

import dev.tieline.estimator.internal.Rows;
import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.Checks;
import dev.tieline.kernel.internal.Csr;

/** The model z = Hx + noise, where each reading's noise is independent and has a known sigma. Immutable. */
public final class LinearModel {
    private final Rows rows;

    private LinearModel(Rows rows) {
        this.rows = rows;
    }

    /**
     * Creates a model.
     *
     * @param sigmas the standard deviation of each row's reading; infinite to ignore the row
     */
    public static LinearModel of(SparseMatrix h, double[] sigmas) {
        Checks.length("sigmas", sigmas.length, h.rows());
        for (int i = 0; i < sigmas.length; i++) {
            if (!(sigmas[i] > 0)) {
                throw new IllegalArgumentException("sigma " + i + " is " + sigmas[i] + ", but must be positive");
            }
        }
        return new LinearModel(Rows.of(Csr.of(h), sigmas.clone()));
    }

    /** The same model, to be solved by the caller's code where it is an area of {@link Solver#ADMM_CLASSIC}. */
    public LinearModel withSolver(AreaSolver solver) {
        return new LinearModel(rows.with(solver));
    }

    Rows rows() {
        return rows;
    }
}
