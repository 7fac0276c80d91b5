package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.Dropouts;
import dev.tieline.kernel.internal.Factor;
import dev.tieline.kernel.internal.Simd;
import org.jspecify.annotations.Nullable;

/**
 * The inverse of a gain HᵀWH, in each lane without that lane's missing rows.
 *
 * @param dropouts for each lane, the correction for missing rows that the factor still contains
 */
record Inverse(Factor factor, double[] weights, @Nullable Dropouts[] dropouts) {
    /** b = G⁻¹b. */
    void apply(Simd simd, double[] b) {
        simd.forward(factor, b);
        for (int k = 0; k < dropouts.length; k++) {
            Dropouts correction = dropouts[k];
            if (correction != null) {
                correction.correct(simd, b, k);
            }
        }
        simd.divide(factor, b);
        simd.backward(factor, b);
    }
}
