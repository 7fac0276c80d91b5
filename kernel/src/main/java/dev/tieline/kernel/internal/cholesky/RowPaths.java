package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.simd.Lanes;

/**
 * V = L⁻¹H(S)ᵀ for a few rows S, through the factor of all rows. Each of its columns lies on one path of the elimination tree. With
 * unit weights, C = I - VᵀD⁻¹V is the covariance of those rows' residuals. Immutable.
 */
final class RowPaths {
    /** Each row's blocks, up to the root; and on those, two values of V and of D⁻¹V for each. */
    final int[][] path;

    final double[][] v;
    final double[][] u;
    private final Factor factor;

    /** {@code work} has a value for each slot, zero before and after. */
    RowPaths(Factor factor, BlockMatrix h, int[] rows, double[] work) {
        this.factor = factor;
        int size = rows.length;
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

    /** V(a)ᵀD⁻¹V(b): two paths share their ends, or nothing. */
    double overlap(int a, int b) {
        double sum = 0;
        for (int i = path[a].length - 1, k = path[b].length - 1;
                i >= 0 && k >= 0 && path[a][i] == path[b][k];
                i--, k--) {
            sum += v[a][2 * i] * u[b][2 * k] + v[a][2 * i + 1] * u[b][2 * k + 1];
        }
        return sum;
    }

    /** y += a times one row's column of V or of D⁻¹V, in a lane. */
    void add(int row, double a, double[][] columns, Lanes y, int lane) {
        for (int k = 0; k < path[row].length; k++) {
            y.add(2 * path[row][k], lane, columns[row][2 * k] * a);
            y.add(2 * path[row][k] + 1, lane, columns[row][2 * k + 1] * a);
        }
    }
}
