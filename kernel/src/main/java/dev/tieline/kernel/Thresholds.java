package dev.tieline.kernel;

import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.simd.Lanes;

/** The soft threshold, which splits a residual into noise and outlier in Huber's estimator. */
public final class Thresholds {
    private Thresholds() {}

    /** Writes each residual, moved towards zero by lambda but not past it. The two arrays may be one. */
    public static void soft(double[] residuals, double lambda, double[] outliers) {
        Checks.length("outliers", outliers.length, residuals.length);
        Checks.nonNegative("lambda", lambda);
        Lanes.of(outliers).softThreshold(Lanes.of(residuals), lambda);
    }
}
