package dev.tieline.bench;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;

/** What CHOLMOD's analyze and factorize do: from H to the factor of HᵀH, without our probe of its accuracy. */
final class Factoring {
    private final Rows rows;
    private final BlockMatrix h;
    private final Factor factor;
    private final double[] weights;
    private final double[] diagonal;

    Factoring(Rows rows, boolean mayUseBlas) {
        this.rows = rows;
        h = new BlockMatrix(Analysis.of(rows.h()), rows.h().value());
        factor = new Factor(h.analysis(), mayUseBlas);
        weights = Doubles.filled(rows.count(), 1);
        diagonal = new double[h.analysis().slots()];
        refactor();
    }

    void refactor() {
        factor.compute(h, weights, diagonal);
    }

    /** One frame's states, as a batch of one. */
    double[][] solve(double[] frame) {
        double[] z = new double[rows.count()];
        double[] x = new double[diagonal.length];
        Arrays.setAll(z, i -> frame[i] * rows.scale()[i]);
        h.multiplyTransposed(z, x);
        factor.solve(x);
        return new double[][] {h.analysis().states(x)};
    }
}
