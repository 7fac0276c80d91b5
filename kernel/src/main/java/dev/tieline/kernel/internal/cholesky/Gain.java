package dev.tieline.kernel.internal.cholesky;

import java.util.Arrays;

/** Assembles HᵀWH + D in the storage of its factor, through the plan of the analysis. */
final class Gain {
    private Gain() {}

    /** Whether the gain is Hermitian in complex entries: both rows of a block row, and both slots of a block, are alike. */
    static boolean isComplex(BlockMatrix h, double[] weights, double[] diagonal) {
        return h.pattern.complex() && hasEqualPairs(weights) && hasEqualPairs(diagonal);
    }

    private static boolean hasEqualPairs(double[] values) {
        for (int i = 0; i < values.length; i += 2) {
            if (values[i] != values[i + 1]) {
                return false;
            }
        }
        return true;
    }

    /** Leaves the blocks below the diagonal in {@code lower}, and (g00, g10, g11) of each diagonal one in pivots. */
    static void assemble(BlockMatrix h, double[] weights, double[] diagonal, Factor into) {
        Analysis analysis = h.analysis;
        Arrays.fill(into.lower, 0, (into.complex ? 2 : 4) * analysis.factor.row.length, 0);
        for (int j = 0; j < analysis.factor.blocks; j++) {
            into.pivot[3 * j] = diagonal[2 * j];
            into.pivot[3 * j + 1] = 0;
            into.pivot[3 * j + 2] = analysis.state(2 * j + 1) < 0 ? 1 : diagonal[2 * j + 1];
        }
        if (into.complex) {
            addComplex(h, weights, into.lower, into.pivot);
        } else if (h.pattern.complex()) {
            addSplit(h, weights, into.lower, into.pivot);
        } else {
            addReal(h, weights, into.lower, into.pivot);
        }
    }

    private static void addComplex(BlockMatrix h, double[] weights, double[] lower, double[] pivot) {
        int[] start = h.pattern.start();
        int[] block = h.pattern.block();
        int[] plan = h.analysis.gainEntry;
        double[] v = h.value;
        int next = 0;
        for (int i = 0; i + 1 < start.length; i++) {
            for (int p = start[i]; p < start[i + 1]; p++) {
                double re = weights[2 * i] * v[2 * p];
                double im = weights[2 * i] * v[2 * p + 1];
                pivot[3 * block[p]] += re * v[2 * p] + im * v[2 * p + 1];
                for (int q = start[i]; q < p; q++) {
                    int at = 2 * plan[next++];
                    lower[at] += re * v[2 * q] + im * v[2 * q + 1];
                    lower[at + 1] += (re * v[2 * q + 1] - im * v[2 * q]) * Integer.signum(block[p] - block[q]);
                }
            }
        }
    }

    /** A complex H whose rows [a -b] and [b a] have different weights. */
    private static void addSplit(BlockMatrix h, double[] weights, double[] lower, double[] pivot) {
        int[] start = h.pattern.start();
        int[] block = h.pattern.block();
        int[] plan = h.analysis.gainEntry;
        double[] v = h.value;
        int next = 0;
        for (int i = 0; i + 1 < start.length; i++) {
            double u = weights[2 * i];
            double w = weights[2 * i + 1];
            for (int p = start[i]; p < start[i + 1]; p++) {
                double a = v[2 * p];
                double b = v[2 * p + 1];
                pivot[3 * block[p]] += u * a * a + w * b * b;
                pivot[3 * block[p] + 1] += (w - u) * a * b;
                pivot[3 * block[p] + 2] += u * b * b + w * a * a;
                for (int q = start[i]; q < p; q++) {
                    int at = 4 * plan[next++];
                    int transposed = (block[p] - block[q]) >>> 31;
                    double c = v[2 * q];
                    double d = v[2 * q + 1];
                    lower[at] += u * a * c + w * b * d;
                    lower[at + 1 + transposed] += w * b * c - u * a * d;
                    lower[at + 2 - transposed] += w * a * d - u * b * c;
                    lower[at + 3] += u * b * d + w * a * c;
                }
            }
        }
    }

    private static void addReal(BlockMatrix h, double[] weights, double[] lower, double[] pivot) {
        int[] start = h.pattern.start();
        int[] block = h.pattern.block();
        int[] plan = h.analysis.gainEntry;
        double[] v = h.value;
        int next = 0;
        for (int i = 0; i + 1 < start.length; i++) {
            for (int p = start[i]; p < start[i + 1]; p++) {
                double a = weights[i] * v[2 * p];
                double b = weights[i] * v[2 * p + 1];
                pivot[3 * block[p]] += a * v[2 * p];
                pivot[3 * block[p] + 1] += a * v[2 * p + 1];
                pivot[3 * block[p] + 2] += b * v[2 * p + 1];
                for (int q = start[i]; q < p; q++) {
                    int at = 4 * plan[next++];
                    int transposed = (block[p] - block[q]) >>> 31;
                    lower[at] += a * v[2 * q];
                    lower[at + 1 + transposed] += a * v[2 * q + 1];
                    lower[at + 2 - transposed] += b * v[2 * q];
                    lower[at + 3] += b * v[2 * q + 1];
                }
            }
        }
    }
}
