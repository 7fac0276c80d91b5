package dev.tieline.bench;

import dev.tieline.estimator.internal.Rows;
import dev.tieline.kernel.internal.Analysis;
import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Factor;
import dev.tieline.kernel.internal.Simd;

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
        Simd simd = Simd.single();
        double[] z = simd.allocate(rows.count());
        double[] x = simd.allocate(diagonal.length);
        double[][] states = new double[1][rows.h().columns()];
        simd.load(new double[][] {frame}, rows.scale(), z);
        simd.multiplyTransposed(h, z, x);
        simd.solve(factor, x);
        simd.store(h.analysis(), x, states);
        return states;
    }
}
