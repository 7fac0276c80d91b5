package dev.tieline.estimator.internal;

import dev.tieline.estimator.AreaSolver;
import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.Csr;
import dev.tieline.kernel.internal.Doubles;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A linear model, whitened.
 *
 * @param h the matrix, each row divided by its sigma
 * @param scale what turns each reading into sigmas
 * @param isFixed false if other values will come in the same pattern
 * @param solver the caller's own solver of these rows, if any
 */
public record Rows(
        Csr h, double[] scale, boolean isFixed, @Nullable AreaSolver solver) {
    public static Rows of(Csr h, double[] sigmas) {
        double[] scale = Arrays.stream(sigmas).map(sigma -> 1 / sigma).toArray();
        return new Rows(h.scaleRows(scale), scale, true, null);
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
        return new Rows(whitened, scale, isFixed, solver);
    }

    public Rows with(AreaSolver own) {
        return new Rows(h, scale, isFixed, own);
    }

    public Loss loss(Settings settings) {
        return Loss.huber(Doubles.filled(count(), Targets.threshold(settings)));
    }
}
