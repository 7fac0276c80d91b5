package dev.tieline.estimator.internal.central;

import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.LeastSquares;
import dev.tieline.kernel.internal.cholesky.RowDowndate;
import dev.tieline.kernel.internal.simd.Lanes;
import org.jspecify.annotations.Nullable;

/**
 * The inverse of a gain HᵀWH, in each lane without that lane's missing rows.
 *
 * @param dropouts for each lane, the correction for missing rows that the factor still contains
 */
record Inverse(Factor factor, double[] weights, @Nullable RowDowndate[] dropouts) {
    /** b = G⁻¹b. */
    void apply(Lanes b) {
        LeastSquares.solve(factor, dropouts, b);
    }
}
