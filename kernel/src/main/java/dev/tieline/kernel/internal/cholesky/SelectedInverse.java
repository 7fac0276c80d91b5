package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;

/**
 * The entries of G⁻¹ on the pattern of its factor, by the recurrence of Takahashi, Fagan and Chen (PICA 1973). They are
 * all that a row's leverage h G⁻¹hᵀ needs. Pinned slots count as known.
 */
public final class SelectedInverse {
    private final Analysis analysis;
    /** Laid out as a general factor's blocks. */
    private final double[] lower;
    /** (z00, z10, z11) of each diagonal block. */
    private final double[] diagonal;

    public SelectedInverse(Factor f) {
        analysis = f.analysis;
        FactorPattern pattern = f.pattern;
        lower = new double[f.lower.length];
        diagonal = new double[f.pivot.length];
        double[] l = f.lower;
        if (f.complex) {
            l = new double[f.lower.length];
            Arrays.setAll(l, at -> f.lower(at / 4, at / 2 % 2, at % 2));
        }
        int[] entryOfRow = Ints.filled(pattern.blocks, Integer.MAX_VALUE);
        for (int j = pattern.blocks - 1; j >= 0; j--) {
            for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                entryOfRow[pattern.row[p]] = p;
            }
            for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                subtractColumn(l, p, pattern.start[j + 1], entryOfRow);
            }
            finishDiagonal(f, l, j);
        }
    }

    /** Z(:,j) -= Z(:,k) L(k,j) for the entry p = (k,j), and the same for the mirror image of Z's column k. */
    private void subtractColumn(double[] l, int p, int end, int[] entryOfRow) {
        FactorPattern pattern = analysis.factor;
        int k = pattern.row[p];
        double[] z = lower;
        double a = l[4 * p];
        double b = l[4 * p + 1];
        double c = l[4 * p + 2];
        double d = l[4 * p + 3];
        double s00 = diagonal[3 * k] * a + diagonal[3 * k + 1] * c;
        double s01 = diagonal[3 * k] * b + diagonal[3 * k + 1] * d;
        double s10 = diagonal[3 * k + 1] * a + diagonal[3 * k + 2] * c;
        double s11 = diagonal[3 * k + 1] * b + diagonal[3 * k + 2] * d;
        // Column j's later rows are all in column k; an entry from an earlier visit lies beyond column j's end.
        for (int q = pattern.start[k], left = end - p - 1; left > 0; q++) {
            int e = entryOfRow[pattern.row[q]];
            if (e < end) {
                left--;
                // Read before any write, as the compiler cannot know that the arrays do not overlap.
                double z00 = z[4 * q];
                double z01 = z[4 * q + 1];
                double z10 = z[4 * q + 2];
                double z11 = z[4 * q + 3];
                s00 += z00 * l[4 * e] + z10 * l[4 * e + 2];
                s01 += z00 * l[4 * e + 1] + z10 * l[4 * e + 3];
                s10 += z01 * l[4 * e] + z11 * l[4 * e + 2];
                s11 += z01 * l[4 * e + 1] + z11 * l[4 * e + 3];
                z[4 * e] -= z00 * a + z01 * c;
                z[4 * e + 1] -= z00 * b + z01 * d;
                z[4 * e + 2] -= z10 * a + z11 * c;
                z[4 * e + 3] -= z10 * b + z11 * d;
            }
        }
        z[4 * p] -= s00;
        z[4 * p + 1] -= s01;
        z[4 * p + 2] -= s10;
        z[4 * p + 3] -= s11;
    }

    /** Z(j,j) = D(j)⁻¹ - L(:,j)ᵀZ(:,j). */
    private void finishDiagonal(Factor f, double[] l, int j) {
        double z11 = f.inverse[3 * j + 2];
        double z10 = -f.inverse[3 * j + 1] * z11;
        double z00 = f.inverse[3 * j] - f.inverse[3 * j + 1] * z10;
        for (int at = 4 * f.pattern.start[j]; at < 4 * f.pattern.start[j + 1]; at += 4) {
            z00 -= l[at] * lower[at] + l[at + 2] * lower[at + 2];
            z10 -= l[at + 1] * lower[at] + l[at + 3] * lower[at + 2];
            z11 -= l[at + 1] * lower[at + 1] + l[at + 3] * lower[at + 3];
        }
        diagonal[3 * j] = z00;
        diagonal[3 * j + 1] = z10;
        diagonal[3 * j + 2] = z11;
    }

    /** The covariance of a state with itself, or with the other one of its block. */
    public double covariance(int state, int other) {
        int slot = analysis.slot[state];
        return diagonal[3 * (slot / 2) + slot % 2 + analysis.slot[other] % 2];
    }

    /** h G⁻¹hᵀ for each row h of a matrix that has the factor's ordering. */
    public double[] leverages(BlockMatrix h) {
        int[] start = h.pattern.start();
        int[] block = h.pattern.block();
        int height = h.pattern.height();
        double[] leverages = new double[h.rows()];
        for (int blockRow = 0, first = 0, next = 0; blockRow + 1 < start.length; blockRow++, first = next) {
            for (int row = height * blockRow; row < height * (blockRow + 1); row++) {
                next = first;
                double sum = 0;
                for (int p = start[blockRow]; p < start[blockRow + 1]; p++) {
                    double a = h.coefficient(row, p, 0);
                    double b = h.coefficient(row, p, 1);
                    sum += a * (a * diagonal[3 * block[p]] + 2 * b * diagonal[3 * block[p] + 1])
                            + b * b * diagonal[3 * block[p] + 2];
                    for (int q = start[blockRow]; q < p; q++) {
                        int at = 4 * h.analysis.gainEntry[next++];
                        int transposed = (block[p] - block[q]) >>> 31;
                        double c = h.coefficient(row, q, 0);
                        double d = h.coefficient(row, q, 1);
                        sum += 2
                                * (a * (c * lower[at] + d * lower[at + 1 + transposed])
                                        + b * (c * lower[at + 2 - transposed] + d * lower[at + 3]));
                    }
                }
                leverages[row] = sum;
            }
        }
        return leverages;
    }
}
