package dev.tieline.estimator.internal.problem;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/**
 * The loss of each row, as the largest u r - κu²/2 over multipliers u between two bounds.
 *
 * <p>With κ = 1 that is Huber's loss, or least squares if the bounds are infinite. With κ = 0 it is an absolute value;
 * infinite bounds then demand r = 0, and a lower bound of 0 demands r ≤ 0. Equal bounds leave the row out.
 */
public record Loss(double[] kappa, double[] lower, double[] upper) {
    /** The losses of several sets of rows, one after the other. */
    public static Loss join(List<Loss> parts) {
        return new Loss(join(parts, Loss::kappa), join(parts, Loss::lower), join(parts, Loss::upper));
    }

    private static double[] join(List<Loss> parts, Function<Loss, double[]> field) {
        return parts.stream().map(field).flatMapToDouble(Arrays::stream).toArray();
    }

    /** A copy that leaves some rows out. */
    public Loss without(int[] rows) {
        Loss copy = new Loss(kappa, lower.clone(), upper.clone());
        for (int row : rows) {
            copy.lower[row] = 0;
            copy.upper[row] = 0;
        }
        return copy;
    }

    public int count() {
        return kappa.length;
    }

    public boolean isAbsent(int row) {
        return lower[row] == upper[row];
    }

    /** Whether the row is a constraint. */
    public boolean isHard(int row) {
        return kappa[row] == 0 && upper[row] == Double.POSITIVE_INFINITY;
    }

    public boolean isLimit(int row) {
        return lower[row] == 0 && upper[row] > 0;
    }

    /** Whether the row is a reading that is present. */
    public boolean isMeasured(int row) {
        return !isAbsent(row) && !isHard(row);
    }

    /** The rows that tell nothing of the state: those that are absent, and limits. */
    public int[] silent() {
        return Ints.where(count(), row -> lower[row] == 0);
    }

    public boolean isLeastSquares() {
        for (double limit : upper) {
            if (limit != 0 && limit != Double.POSITIVE_INFINITY) {
                return false;
            }
        }
        return true;
    }

    /** The sum of the readings' losses. */
    public double objective(double[] r) {
        double sum = 0;
        for (int i = 0; i < kappa.length; i++) {
            sum += isMeasured(i) ? of(i, r[i]) : 0;
        }
        return sum;
    }

    /** The sum of the squares by which constraints are broken. */
    public double violation(double[] r) {
        double sum = 0;
        for (int i = 0; i < kappa.length; i++) {
            sum += isHard(i) && (lower[i] != 0 || r[i] > 0) ? r[i] * r[i] : 0;
        }
        return sum;
    }

    /** The loss of a row that is no constraint. */
    double of(int row, double residual) {
        return kappa[row] == 0 ? upper[row] * Math.abs(residual) : Tolerances.loss(residual, upper[row]);
    }

    public boolean hasConstraints() {
        return Ints.where(count(), this::isHard).length > 0;
    }
}
