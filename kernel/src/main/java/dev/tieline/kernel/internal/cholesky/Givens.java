package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The factor of HᵀWH + diag from an orthogonal factorization of its square root, by Givens rotations in the fronts of the
 * elimination tree (Liu, SIAM J. Sci. Stat. Comput. 7, 1986). The gain is never formed, so weights may differ by 1e24
 * where Cholesky's method loses everything at 1e16. It takes several times as long, and allocates.
 *
 * <p>Column j's front is upper triangular over the block j, the blocks in its column of L, and a right-hand side. Its
 * first two rows are rows of the factor, and the others go to the parent's front.
 */
final class Givens {
    private final Factor f;
    private final FactorPattern pattern;
    private final double tolerance;
    private final double[] solution;

    /** Where each block stands in the present front. */
    private final int[] local;

    /** The front's row that begins in each column, or null. */
    private double[] @Nullable [] front = new double[0][];

    /** What a finished front hands to its parent. */
    private record Remainder(int column, double[] @Nullable [] rows) {}

    private Givens(Factor f, double tolerance) {
        this.f = f;
        this.tolerance = tolerance;
        pattern = f.pattern;
        local = new int[pattern.blocks];
        solution = new double[2 * pattern.blocks];
    }

    /**
     * Writes the factor, and returns G⁻¹Hᵀy by slot. y goes through the rotations too, so no sum of it cancels.
     *
     * @param tolerance the square root of a pivot that counts as zero
     */
    static double[] factor(Factor f, BlockMatrix h, double[] weights, double[] diagonal, double[] y, double tolerance) {
        Givens givens = new Givens(f, tolerance);
        int blocks = f.pattern.blocks;
        int[] first = Ints.filled(h.rows(), blocks);
        for (int i = 0; i < first.length; i++) {
            for (int p = h.from(i); weights[i] > 0 && p < h.to(i); p++) {
                first[i] = Math.min(first[i], h.pattern.block()[p]);
            }
        }
        int[] rows = Ints.sortedBy(Ints.identity(first.length), first, blocks + 1);
        // In postorder, a column's children are on top.
        Deque<Remainder> stack = new ArrayDeque<>();
        f.complex = false;
        for (int j = 0, next = 0; j < blocks; j++) {
            givens.open(j);
            while (!stack.isEmpty() && f.pattern.parent[stack.element().column] == j) {
                givens.merge(stack.pop());
            }
            for (; next < rows.length && first[rows[next]] == j; next++) {
                givens.add(h, rows[next], Math.sqrt(weights[rows[next]]), y[rows[next]]);
            }
            givens.close(j, diagonal);
            if (f.pattern.parent[j] >= 0) {
                stack.push(new Remainder(j, givens.front));
            }
        }
        f.substitution().backward(Lanes.of(givens.solution));
        return givens.solution;
    }

    private void open(int j) {
        int size = 2;
        local[j] = 0;
        for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++, size += 2) {
            local[pattern.row[p]] = size;
        }
        front = new double[size][];
    }

    private void merge(Remainder child) {
        int size = child.rows.length;
        for (int k = size - 1; k >= 2; k--) {
            double[] source = child.rows[k];
            if (source != null) {
                double[] row = new double[front.length + 1];
                for (int c = k; c < size; c++) {
                    row[local[pattern.row[pattern.start[child.column] + c / 2 - 1]] + c % 2] = source[c];
                }
                row[front.length] = source[size];
                insert(row);
            }
        }
    }

    private void add(BlockMatrix h, int i, double root, double y) {
        double[] row = new double[front.length + 1];
        for (int p = h.from(i); p < h.to(i); p++) {
            row[local[h.pattern.block()[p]]] = root * h.coefficient(i, p, 0);
            row[local[h.pattern.block()[p]] + 1] = root * h.coefficient(i, p, 1);
        }
        row[front.length] = y / root;
        insert(row);
    }

    /** Rotates a row against those of the front until it finds a free place or is used up. */
    private void insert(double[] row) {
        for (int c = 0; c < front.length; c++) {
            double[] above = front[c];
            if (Math.abs(row[c]) < 1e-150) {
                continue;
            }
            if (above == null) {
                front[c] = row;
                return;
            }
            double length = Math.sqrt(above[c] * above[c] + row[c] * row[c]);
            double cos = above[c] / length;
            double sin = row[c] / length;
            for (int k = c; k < row.length; k++) {
                double upper = above[k];
                above[k] = cos * upper + sin * row[k];
                row[k] = cos * row[k] - sin * upper;
            }
            row[c] = 0;
        }
    }

    /** With [a b; 0 c] the front's leading block R, D(j) = RᵀR and the column of L is R⁻¹ times the rest of those rows. */
    private void close(int j, double[] diagonal) {
        double[] upper = pivotRow(2 * j, diagonal);
        double[] lower = pivotRow(2 * j + 1, diagonal);
        double overA = upper[0] == 0 ? 0 : 1 / upper[0];
        double overC = lower[1] == 0 ? 0 : 1 / lower[1];
        double m = upper[1] * overA;
        f.pivot[3 * j] = upper[0] * upper[0];
        f.pivot[3 * j + 1] = m;
        f.pivot[3 * j + 2] = lower[1] * lower[1];
        f.inverse[3 * j] = overA * overA;
        f.inverse[3 * j + 1] = m;
        f.inverse[3 * j + 2] = overC * overC;
        for (int c = 2, at = 4 * pattern.start[j]; c < front.length; c++, at += 2) {
            f.lower[at + 1] = lower[c] * overC;
            f.lower[at] = upper[c] * overA - m * f.lower[at + 1];
        }
        solution[2 * j + 1] = lower[front.length] * overC;
        solution[2 * j] = upper[front.length] * overA - m * solution[2 * j + 1];
    }

    /** A slot's row of the factor. For a pinned slot that is zero, and what the row had left goes on (Heath's method). */
    private double[] pivotRow(int slot, double[] diagonal) {
        int c = slot % 2;
        double[] own = new double[front.length + 1];
        own[c] = f.analysis.state(slot) < 0 ? 1 : Math.sqrt(diagonal[slot]);
        insert(own);
        double[] row = front[c];
        if (row != null && Math.abs(row[c]) > tolerance && !f.forced[slot]) {
            return row;
        }
        front[c] = null;
        if (row != null) {
            row[c] = 0;
            insert(row);
        }
        return new double[front.length + 1];
    }
}
