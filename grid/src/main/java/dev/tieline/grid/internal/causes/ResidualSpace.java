package dev.tieline.grid.internal.causes;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/**
 * What least squares leaves of a linearised frame: ρ = S r, with S = I - H G⁻¹Hᵀ through one factor of G. A hypothesis adds
 * columns A to H, and explains ρᵀA (AᵀS A)⁺ Aᵀρ of the misfit ρᵀρ. Accepting it takes those directions out of S, a low-rank
 * update. Vectors are whitened, and by meter. Immutable.
 */
final class ResidualSpace {
    /** A direction of which S keeps less than this share cannot be tested. */
    private static final double CRITICAL = 1e-6;

    final double[] residuals;
    private final Projector projector;

    /** The diagonal of S. */
    private final double[] variances;

    /** The directions that are taken out, orthonormal. */
    private final List<double[]> basis;

    /**
     * S itself.
     *
     * @param meterOfRow each row's place in a vector
     * @param idle the places that have no row and should read zero, on which S is the identity
     */
    record Projector(CheckedFactor factor, int[] meterOfRow, int[] idle) {
        double[] apply(double[] vector) {
            BlockMatrix h = factor.matrix();
            double[] weights = factor.weights();
            double[] rows = new double[meterOfRow.length];
            double[] step = new double[h.analysis().slots()];
            for (int row = 0; row < rows.length; row++) {
                rows[row] = weights[row] == 0 ? 0 : vector[meterOfRow[row]];
            }
            // The later passes take off what rounding left.
            for (int pass = factor.error() < 1e-9 ? 2 : 3; pass > 0; pass--) {
                h.multiplyTransposed(rows, step);
                factor.factor().solve(step);
                h.multiply(-1, step, rows);
                for (int row = 0; row < rows.length; row++) {
                    rows[row] *= weights[row];
                }
            }
            double[] projected = new double[vector.length];
            for (int row = 0; row < rows.length; row++) {
                projected[meterOfRow[row]] = rows[row];
            }
            Arrays.stream(idle).forEach(i -> projected[i] = vector[i]);
            return projected;
        }

        double[] diagonal(int length, SelectedInverse inverse) {
            double[] leverages = inverse.leverages(factor.matrix());
            double[] diagonal = new double[length];
            for (int row = 0; row < leverages.length; row++) {
                diagonal[meterOfRow[row]] = factor.weights()[row] * (1 - leverages[row]);
            }
            Arrays.stream(idle).forEach(i -> diagonal[i] = 1);
            return diagonal;
        }
    }

    /** The factor's weights are 0 or 1. */
    ResidualSpace(Projector projector, SelectedInverse inverse, double[] residuals) {
        this(projector, projector.apply(residuals), projector.diagonal(residuals.length, inverse), List.of());
    }

    private ResidualSpace(Projector projector, double[] residuals, double[] variances, List<double[]> basis) {
        this.projector = projector;
        this.residuals = residuals;
        this.variances = variances;
        this.basis = basis;
    }

    /** In two sums, which the processor adds side by side. */
    static double dot(double[] a, double[] b) {
        double even = 0;
        double odd = a.length % 2 == 0 ? 0 : a[a.length - 1] * b[a.length - 1];
        for (int i = 1; i < a.length; i += 2) {
            even += a[i - 1] * b[i - 1];
            odd += a[i] * b[i];
        }
        return even + odd;
    }

    double misfit() {
        return dot(residuals, residuals);
    }

    /** What one meter's being wrong would explain: its squared normalised residual. */
    double gain(int meter) {
        return variances[meter] > CRITICAL ? residuals[meter] * residuals[meter] / variances[meter] : 0;
    }

    /** The same for two neighbouring places together, given their entry of S before any update. NaN if they cannot both be tested. */
    double pairGain(int first, double given) {
        double covariance = given;
        for (double[] direction : basis) {
            covariance -= direction[first] * direction[first + 1];
        }
        double left = variances[first + 1] - covariance * covariance / variances[first];
        double residual = residuals[first + 1] - covariance / variances[first] * residuals[first];
        return variances[first] > CRITICAL / 100 && left > CRITICAL / 100
                ? residuals[first] * residuals[first] / variances[first] + residual * residual / left
                : Double.NaN;
    }

    /** By how many sigmas it would then be wrong, and the standard deviation of that. */
    double error(int meter) {
        return residuals[meter] / variances[meter];
    }

    double deviation(int meter) {
        return 1 / Math.sqrt(variances[meter]);
    }

    /** S a. */
    double[] project(double[] column) {
        double[] projected = projector.apply(column);
        basis.forEach(direction -> Doubles.addScaled(-dot(direction, projected), direction, projected));
        return projected;
    }

    /** Whether more than rounding is left of a column, if its projection has this squared length. Beside a zero injection, little may be. */
    static boolean isTestable(double[] column, double squared) {
        return squared > CRITICAL * CRITICAL * 100 * dot(column, column);
    }

    /** The space once any multiple of a column may be added to the readings. */
    ResidualSpace freeing(double[] column) {
        double[] direction = project(column);
        double squared = dot(direction, direction);
        if (!isTestable(column, squared)) {
            return this;
        }
        double[] rest = residuals.clone();
        double[] lowered = variances.clone();
        double scale = 1 / Math.sqrt(squared);
        for (int i = 0; i < direction.length; i++) {
            direction[i] *= scale;
            lowered[i] -= direction[i] * direction[i];
        }
        Doubles.addScaled(-dot(direction, rest), direction, rest);
        return new ResidualSpace(
                projector,
                rest,
                lowered,
                Stream.concat(basis.stream(), Stream.of(direction)).toList());
    }

    /** The space without a meter. */
    ResidualSpace without(int meter) {
        double[] column = new double[residuals.length];
        column[meter] = 1;
        ResidualSpace freed = freeing(column);
        double[] lowered = freed.variances.clone();
        lowered[meter] = 0;
        return new ResidualSpace(projector, freed.residuals, lowered, freed.basis);
    }

    ResidualSpace without(Collection<Integer> meters) {
        ResidualSpace rest = this;
        for (int meter : meters) {
            rest = rest.without(meter);
        }
        return rest;
    }

    /** Of the first so many meters, the one with the largest gain. */
    int worst(int meters) {
        int worst = 0;
        for (int i = 1; i < meters; i++) {
            worst = gain(i) > gain(worst) ? i : worst;
        }
        return worst;
    }
}
