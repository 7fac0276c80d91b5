package dev.tieline.estimator.internal;

import dev.tieline.estimator.BadReading;
import dev.tieline.kernel.internal.Csr;
import java.util.Arrays;

/**
 * A linear model, whitened.
 *
 * @param h the matrix, each row divided by its sigma
 * @param scale what turns each reading into sigmas
 */
public record Rows(Csr h, double[] scale) {
    public static Rows of(Csr h, double[] sigmas) {
        double[] scale = Arrays.stream(sigmas).map(sigma -> 1 / sigma).toArray();
        return new Rows(h.scaleRows(scale), scale);
    }

    public int count() {
        return scale.length;
    }

    /** The verdict on a reading whose whitened residual is known. */
    public BadReading bad(int row, int index, double value, double residual) {
        return new BadReading(index, value, value - residual / scale[row], residual);
    }

    /** The same rows with other columns or values. */
    public Rows with(Csr whitened) {
        return new Rows(whitened, scale);
    }
}
