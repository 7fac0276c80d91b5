package dev.tieline.kernel.internal.cholesky;

/** The left-looking factorization, in place, one column of blocks at a time (Davis, Direct Methods, section 4.8). */
final class SimplicialCholesky {
    private SimplicialCholesky() {}

    /** Turns the assembled gain into its factor. {@code entryOfRow} is work space, one for each block. */
    static void factor(Factor f, int[] entryOfRow) {
        FactorPattern pattern = f.pattern;
        for (int j = 0; j < pattern.blocks; j++) {
            for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                entryOfRow[pattern.row[p]] = p;
            }
            if (f.complex) {
                complexColumn(f, j, entryOfRow);
            } else {
                blockColumn(f, j, entryOfRow);
            }
        }
    }

    /** Subtracts L(:,k) d(k) conj(L(j,k)) for each k in row j, then divides by the pivot. */
    private static void complexColumn(Factor f, int j, int[] entryOfRow) {
        FactorPattern pattern = f.pattern;
        int[] row = pattern.row;
        double[] l = f.lower;
        double diagonal = f.pivot[3 * j];
        double d = diagonal;
        for (int e = pattern.rowStart[j]; e < pattern.rowStart[j + 1]; e++) {
            int p = pattern.rowEntry[e];
            int k = pattern.column[p];
            if (k >= pattern.eliminated) {
                continue;
            }
            double re = f.pivot[3 * k] * l[2 * p];
            double im = f.pivot[3 * k] * l[2 * p + 1];
            d -= re * l[2 * p] + im * l[2 * p + 1];
            for (int q = p + 1, end = pattern.start[k + 1]; q < end; q++) {
                int at = 2 * entryOfRow[row[q]];
                double a = l[2 * q];
                double b = l[2 * q + 1];
                l[at] -= a * re + b * im;
                l[at + 1] -= b * re - a * im;
            }
        }
        f.pivot[3 * j] = d;
        f.pivot[3 * j + 2] = d;
        if (j < pattern.eliminated) {
            double scale = f.reciprocal(2 * j, d, diagonal);
            f.inverse[3 * j] = scale;
            f.inverse[3 * j + 1] = 0;
            f.inverse[3 * j + 2] = scale;
            for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                l[2 * p] *= scale;
                l[2 * p + 1] *= scale;
            }
        }
    }

    /** Subtracts L(:,k) T, with T = D(k) L(j,k)ᵀ, for each k in row j. */
    private static void blockColumn(Factor f, int j, int[] entryOfRow) {
        FactorPattern pattern = f.pattern;
        int[] row = pattern.row;
        double[] l = f.lower;
        double[] pivot = f.pivot;
        double g00 = pivot[3 * j];
        double g10 = pivot[3 * j + 1];
        double g11 = pivot[3 * j + 2];
        for (int e = pattern.rowStart[j]; e < pattern.rowStart[j + 1]; e++) {
            int p = pattern.rowEntry[e];
            int k = pattern.column[p];
            if (k >= pattern.eliminated) {
                continue;
            }
            double m = pivot[3 * k + 1];
            double t00 = pivot[3 * k] * (l[4 * p] + m * l[4 * p + 1]);
            double t01 = pivot[3 * k] * (l[4 * p + 2] + m * l[4 * p + 3]);
            double t10 = m * t00 + pivot[3 * k + 2] * l[4 * p + 1];
            double t11 = m * t01 + pivot[3 * k + 2] * l[4 * p + 3];
            g00 -= l[4 * p] * t00 + l[4 * p + 1] * t10;
            g10 -= l[4 * p + 2] * t00 + l[4 * p + 3] * t10;
            g11 -= l[4 * p + 2] * t01 + l[4 * p + 3] * t11;
            for (int q = p + 1, end = pattern.start[k + 1]; q < end; q++) {
                int at = 4 * entryOfRow[row[q]];
                double a = l[4 * q];
                double b = l[4 * q + 1];
                double c = l[4 * q + 2];
                double d = l[4 * q + 3];
                l[at] -= a * t00 + b * t10;
                l[at + 1] -= a * t01 + b * t11;
                l[at + 2] -= c * t00 + d * t10;
                l[at + 3] -= c * t01 + d * t11;
            }
        }
        if (j < pattern.eliminated) {
            divide(f, j, g00, g10, g11);
        } else {
            pivot[3 * j] = g00;
            pivot[3 * j + 1] = g10;
            pivot[3 * j + 2] = g11;
        }
    }

    /** Factors the diagonal block, and multiplies the column by its inverse. */
    private static void divide(Factor f, int j, double g00, double g10, double g11) {
        double first = f.reciprocal(2 * j, g00, f.pivot[3 * j]);
        double m = g10 * first;
        double d1 = g11 - m * g10;
        double second = f.reciprocal(2 * j + 1, d1, f.pivot[3 * j + 2]);
        f.pivot[3 * j] = g00;
        f.pivot[3 * j + 1] = m;
        f.pivot[3 * j + 2] = d1;
        f.inverse[3 * j] = first;
        f.inverse[3 * j + 1] = m;
        f.inverse[3 * j + 2] = second;
        double[] l = f.lower;
        for (int at = 4 * f.pattern.start[j]; at < 4 * f.pattern.start[j + 1]; at += 2) {
            double right = (l[at + 1] - m * l[at]) * second;
            l[at] = l[at] * first - m * right;
            l[at + 1] = right;
        }
    }
}
