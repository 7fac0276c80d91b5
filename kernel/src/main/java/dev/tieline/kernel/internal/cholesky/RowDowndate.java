package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.ArrayList;
import java.util.List;

/**
 * Solves as if a few rows S of H were absent, through the factor of them all (Woodbury's identity).
 *
 * <p>With V = L⁻¹H(S)ᵀ, which lies on one path of the elimination tree a row, the forward solution y becomes y + V C⁻¹
 * VᵀD⁻¹y, where C = I - VᵀD⁻¹V is the residual covariance of those rows. A zero pivot of C is a critical row: it stays
 * in, reading zero, which moves only states that have become undetermined. Rows must have unit weights.
 */
public final class RowDowndate {
    /** Between these two, a pivot of C is too small to divide by and too large to be sure that it is zero. */
    private static final double ZERO = 1e-12;

    private static final double SAFE = 1e-6;

    private final Factor factor;
    private final int size;
    private final int[][] path;
    private final double[][] v;
    /** D⁻¹V. */
    private final double[][] u;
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
        path = new int[size][];
        v = new double[size][];
        u = new double[size][];
        for (int a = 0; a < size; a++) {
            if (factor.complex && a > 0 && rows[a] % 2 == 1 && rows[a - 1] == rows[a] - 1) {
                path[a] = path[a - 1];
                v[a] = timesJ(v[a - 1]);
                u[a] = timesJ(u[a - 1]);
            } else {
                forward(a, h.scatter(rows[a], work), work);
            }
        }
        c = new double[size * size];
        for (int a = 0; a < size; a++) {
            factorRow(a);
        }
    }

    private static double[] timesJ(double[] values) {
        double[] turned = new double[values.length];
        for (int i = 0; i < values.length; i += 2) {
            turned[i] = -values[i + 1];
            turned[i + 1] = values[i];
        }
        return turned;
    }

    private void forward(int a, int first, double[] w) {
        FactorPattern pattern = factor.pattern;
        int length = 0;
        for (int j = first; j >= 0; j = pattern.parent[j]) {
            length++;
        }
        path[a] = new int[length];
        v[a] = new double[2 * length];
        u[a] = new double[2 * length];
        double[] l = factor.lower;
        for (int j = first, k = 0; j >= 0; j = pattern.parent[j], k++) {
            double w0 = w[2 * j];
            double w1 = w[2 * j + 1];
            w[2 * j] = 0;
            w[2 * j + 1] = 0;
            path[a][k] = j;
            v[a][2 * k] = w0;
            v[a][2 * k + 1] = w1;
            u[a][2 * k + 1] = (w1 - factor.inverse[3 * j + 1] * w0) * factor.inverse[3 * j + 2];
            u[a][2 * k] = w0 * factor.inverse[3 * j] - factor.inverse[3 * j + 1] * u[a][2 * k + 1];
            if (factor.complex) {
                for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                    w[2 * pattern.row[p]] -= l[2 * p] * w0 - l[2 * p + 1] * w1;
                    w[2 * pattern.row[p] + 1] -= l[2 * p] * w1 + l[2 * p + 1] * w0;
                }
            } else {
                for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                    w[2 * pattern.row[p]] -= l[4 * p] * w0 + l[4 * p + 1] * w1;
                    w[2 * pattern.row[p] + 1] -= l[4 * p + 2] * w0 + l[4 * p + 3] * w1;
                }
            }
        }
    }

    private void factorRow(int a) {
        double[] scaled = new double[a];
        double pivot = 1 - overlap(a, a);
        for (int b = 0; b < a; b++) {
            double entry = -overlap(a, b);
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

    /** V(a)ᵀD⁻¹V(b): two paths share their ends, or nothing. */
    private double overlap(int a, int b) {
        double sum = 0;
        for (int i = path[a].length - 1, k = path[b].length - 1;
                i >= 0 && k >= 0 && path[a][i] == path[b][k];
                i--, k--) {
            sum += v[a][2 * i] * u[b][2 * k] + v[a][2 * i + 1] * u[b][2 * k + 1];
        }
        return sum;
    }

    /** False if the correction would lose too many digits: the gain must then be factored without these rows. */
    public boolean isReliable() {
        return reliable;
    }

    /** Corrects one lane of a forward solution. */
    public void correct(Lanes y, int lane) {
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
        addCombination(t, v, y, lane);
    }

    /** y += columns M⁻ᵀt. */
    private void addCombination(double[] t, double[][] columns, Lanes y, int lane) {
        for (int a = size - 1; a >= 0; a--) {
            for (int b = 0; b < a; b++) {
                t[b] -= c[a * size + b] * t[a];
            }
            for (int k = 0; k < path[a].length; k++) {
                y.add(2 * path[a][k], lane, columns[a][2 * k] * t[a]);
                y.add(2 * path[a][k] + 1, lane, columns[a][2 * k + 1] * t[a]);
            }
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
            addCombination(t, u, Lanes.of(direction), 0);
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
