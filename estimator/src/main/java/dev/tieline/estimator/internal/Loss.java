package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.Doubles;
import java.util.Arrays;

/**
 * The loss of each row, as the largest u r - κu²/2 over multipliers u between two bounds.
 *
 * <p>With κ = 1 that is Huber's loss, or least squares if the bounds are infinite. With κ = 0 it is an absolute value;
 * infinite bounds then demand r = 0, and a lower bound of 0 demands r ≤ 0. Equal bounds leave the row out.
 */
public record Loss(double[] kappa, double[] lower, double[] upper) {
    /** Huber's loss with a threshold for each row. */
    static Loss huber(double[] limit) {
        return new Loss(
                Doubles.filled(limit.length, 1),
                Arrays.stream(limit).map(v -> -v).toArray(),
                limit.clone());
    }

    /** Leaves rows out, in place. */
    public Loss without(int[] rows) {
        for (int row : rows) {
            lower[row] = 0;
            upper[row] = 0;
        }
        return this;
    }

    boolean isAbsent(int row) {
        return lower[row] == upper[row];
    }

    /** Whether the row is a constraint. */
    boolean isHard(int row) {
        return kappa[row] == 0 && upper[row] == Double.POSITIVE_INFINITY;
    }

    /** How far a constraint is broken. */
    double violation(int row, double residual) {
        return lower[row] == 0 ? Math.max(0, residual) : Math.abs(residual);
    }

    /** The loss of a row that is no constraint. */
    double of(int row, double residual) {
        return kappa[row] == 0 ? upper[row] * Math.abs(residual) : Targets.loss(residual, upper[row]);
    }
}
