package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.ArrayList;
import java.util.List;

/**
 * Solves as if a few rows S of H were absent, through the factor of them all (Woodbury's identity).
 *
 * <p>With the V and C of {@link RowPaths}, the forward solution y becomes y + V C⁻¹ VᵀD⁻¹y. A zero pivot of C is a critical row: it stays
 * in, reading zero, which moves only states that have become undetermined. Rows must have unit weights.
 */
public final class RowDowndate {
    /** Between these two, a pivot of C is too small to divide by and too large to be sure that it is zero. */
    private static final double ZERO = 1e-12;

    private static final double SAFE = 1e-6;

    private final Factor factor;
    private final int size;
    private final RowPaths paths;
    /** C = M diag(d) Mᵀ by rows, with 1/d, or 0 for a critical row, on the diagonal. */
    private final double[] c;

    private boolean reliable = true;
    private int critical;
    private double leastVariance = 1;
    private double leastPivot = 1;

    /** Prepares for the absence of {@code rows}; {@code work} has a value for each slot, zero before and after. */
    public RowDowndate(Factor factor, BlockMatrix h, int[] rows, double[] work) {
        this.factor = factor;
        size = rows.length;
        paths = new RowPaths(factor, h, rows, work);
        c = new double[size * size];
        for (int a = 0; a < size; a++) {
            factorRow(a);
        }
    }

    private void factorRow(int a) {
        double[] scaled = new double[a];
        double pivot = 1 - paths.overlap(a, a);
        for (int b = 0; b < a; b++) {
            double entry = -paths.overlap(a, b);
            for (int k = 0; k < b; k++) {
                entry -= scaled[k] * c[b * size + k];
            }
            scaled[b] = entry;
            c[a * size + b] = entry * c[b * size + b];
            pivot -= entry * c[a * size + b];
        }
        boolean zero = Math.abs(pivot) < ZERO;
        critical += zero ? 1 : 0;
        leastVariance = Math.min(leastVariance, pivot);
        leastPivot = zero ? leastPivot : Math.min(leastPivot, pivot);
        reliable &= zero || pivot > SAFE;
        c[a * size + a] = zero ? 0 : 1 / pivot;
    }

    /** False if the correction would lose too many digits: the gain must then be factored without these rows. */
    public boolean isReliable() {
        return reliable;
    }

    /** Corrects one lane of a forward solution. */
    public void correct(Lanes y, int lane) {
        int[][] path = paths.path;
        double[][] u = paths.u;
        double[] t = new double[size];
        for (int a = 0; a < size; a++) {
            for (int k = 0; k < path[a].length; k++) {
                t[a] += u[a][2 * k] * y.get(2 * path[a][k], lane) + u[a][2 * k + 1] * y.get(2 * path[a][k] + 1, lane);
            }
            for (int b = 0; b < a; b++) {
                t[a] -= c[a * size + b] * t[b];
            }
        }
        for (int a = 0; a < size; a++) {
            t[a] *= c[a * size + a];
        }
        addCombination(t, paths.v, y, lane);
    }

    /** y += columns M⁻ᵀt. */
    private void addCombination(double[] t, double[][] columns, Lanes y, int lane) {
        for (int a = size - 1; a >= 0; a--) {
            for (int b = 0; b < a; b++) {
                t[b] -= c[a * size + b] * t[a];
            }
            paths.add(a, t[a], columns, y, lane);
        }
    }

    /**
     * What the absent rows leave undetermined.
     *
     * @param moving marks the slots that can now move
     * @return as many slots as the rank falls by, which stop all of those moves if they are held
     */
    public int[] undetermined(boolean[] moving) {
        List<double[]> found = new ArrayList<>();
        int[] pins = new int[critical];
        for (int a = 0; a < size; a++) {
            if (c[a * size + a] != 0) {
                continue;
            }
            // One null vector at a time, as their sizes may differ by orders of magnitude.
            double[] t = new double[size];
            t[a] = 1;
            double[] direction = new double[moving.length];
            addCombination(t, paths.u, Lanes.of(direction), 0);
            factor.substitution().backward(Lanes.of(direction));
            for (int k = 0; k < found.size(); k++) {
                Doubles.addScaled(-direction[pins[k]] / found.get(k)[pins[k]], found.get(k), direction);
            }
            int pin = 0;
            for (int s = 0; s < direction.length; s++) {
                pin = Math.abs(direction[s]) > Math.abs(direction[pin]) ? s : pin;
            }
            double still = 1e-6 * Math.abs(direction[pin]);
            for (int s = 0; s < direction.length; s++) {
                moving[s] |= Math.abs(direction[s]) > still;
            }
            pins[found.size()] = pin;
            found.add(direction);
        }
        return pins;
    }

    /** The smallest pivot of C that is not zero: errors grow by up to its reciprocal. */
    public double leastPivot() {
        return leastPivot;
    }

    /** By how much the rank falls. */
    public int critical() {
        return critical;
    }

    /** The smallest pivot of C; for one row, the variance of its residual. */
    public double leastVariance() {
        return leastVariance;
    }
}
