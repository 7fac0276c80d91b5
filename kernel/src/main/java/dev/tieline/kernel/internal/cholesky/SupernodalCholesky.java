package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.dense.Blas;
import java.util.Arrays;
import org.netlib.util.intW;

/**
 * The left-looking factorization by dense panels (Ng and Peyton, SIAM J. Sci. Comput. 14, 1993). The result is copied
 * back into the sparse factor, so solves do not know which way it came.
 */
final class SupernodalCholesky {
    private final Supernodes nodes;
    private final FactorPattern pattern;
    private final double[] panels;
    private final double[] update;
    /** Every other row of a panel's part. */
    private final double[] evenRows = new double[2 * Supernodes.WIDEST * Supernodes.WIDEST];
    /** The real row, in the current panel, of each block row. */
    private final int[] local;

    private final int[] target;
    /** For each supernode, a list of the earlier ones that update it next, and where their remaining rows begin. */
    private final int[] waiting;

    private final int[] nextWaiting;
    private final int[] cursor;
    private final intW info = new intW(0);

    SupernodalCholesky(Supernodes nodes) {
        this.nodes = nodes;
        pattern = nodes.pattern;
        panels = new double[nodes.panel[nodes.count]];
        update = new double[nodes.largestUpdate];
        local = new int[pattern.blocks];
        target = new int[pattern.blocks];
        waiting = new int[nodes.count];
        nextWaiting = new int[nodes.count];
        cursor = new int[nodes.count];
    }

    /** Turns the assembled gain into its factor, or gives up at a slot that has to be pinned. */
    boolean factor(Factor f) {
        Arrays.fill(waiting, -1);
        for (int s = 0; s < nodes.count; s++) {
            load(f, s);
            for (int d = waiting[s]; d >= 0; ) {
                int following = nextWaiting[d];
                subtract(d, s, f.complex);
                d = following;
            }
            if (f.complex) {
                mirror(s);
            }
            int at = nodes.panel[s];
            int width = 2 * nodes.width(s);
            int height = nodes.height(s);
            Blas.lapack().dpotrf("L", width, panels, at, height, info);
            if (info.val != 0) {
                return false;
            }
            if (height > width) {
                Blas.blas()
                        .dtrsm(
                                "R",
                                "L",
                                "T",
                                "N",
                                height - width,
                                width,
                                1,
                                panels,
                                at,
                                height,
                                panels,
                                at + width,
                                height);
            }
            if (!store(f, s)) {
                return false;
            }
            enqueue(s, nodes.rowsBegin(s));
        }
        return true;
    }

    private void enqueue(int s, int entry) {
        cursor[s] = entry;
        if (entry < nodes.rowsEnd(s)) {
            int ancestor = nodes.owner[pattern.row[entry]];
            nextWaiting[s] = waiting[ancestor];
            waiting[ancestor] = s;
        }
    }

    private void load(Factor f, int s) {
        int row = 0;
        for (int j = nodes.first[s]; j < nodes.first[s + 1]; j++, row += 2) {
            local[j] = row;
        }
        for (int p = nodes.rowsBegin(s); p < nodes.rowsEnd(s); p++, row += 2) {
            local[pattern.row[p]] = row;
        }
        int height = nodes.height(s);
        Arrays.fill(panels, nodes.panel[s], nodes.panel[s + 1], 0);
        for (int j = nodes.first[s]; j < nodes.first[s + 1]; j++) {
            int left = nodes.panel[s] + local[j] * height;
            panels[left + local[j]] = f.pivot[3 * j];
            panels[left + local[j] + 1] = f.pivot[3 * j + 1];
            panels[left + height + local[j] + 1] = f.pivot[f.complex ? 3 * j : 3 * j + 2];
            for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                int at = left + local[pattern.row[p]];
                panels[at] = f.lower(p, 0, 0);
                panels[at + height] = f.lower(p, 0, 1);
                panels[at + 1] = f.lower(p, 1, 0);
                panels[at + height + 1] = f.lower(p, 1, 1);
            }
        }
    }

    /** Fills in the second column of each block [a -b; b a] from the first. */
    private void mirror(int s) {
        int height = nodes.height(s);
        for (int left = nodes.panel[s]; left < nodes.panel[s + 1]; left += 2 * height) {
            for (int at = left; at < left + height; at += 2) {
                panels[at + height] = -panels[at + 1];
                panels[at + height + 1] = panels[at];
            }
        }
    }

    /** Subtracts from panel s what the finished panel d contributes to it; if it is complex, from each block's first column. */
    private void subtract(int d, int s, boolean complex) {
        int begin = cursor[d];
        int end = nodes.runEnd(d, begin);
        int parts = complex ? 1 : 2;
        int columns = parts * (end - begin);
        int rows = 2 * (nodes.rowsEnd(d) - begin);
        int depth = 2 * nodes.width(d);
        int ld = nodes.height(d);
        int from = nodes.panel[d] + ld - rows;
        for (int k = 0; complex && k < depth; k++) {
            for (int j = 0; j < columns; j++) {
                evenRows[k * columns + j] = panels[from + k * ld + 2 * j];
            }
        }
        double[] right = complex ? evenRows : panels;
        Blas.blas()
                .dgemm(
                        "N",
                        "T",
                        rows,
                        columns,
                        depth,
                        1,
                        panels,
                        from,
                        ld,
                        right,
                        complex ? 0 : from,
                        complex ? columns : ld,
                        0,
                        update,
                        0,
                        rows);
        for (int i = 0; i < rows / 2; i++) {
            target[i] = local[pattern.row[begin + i]];
        }
        int height = nodes.height(s);
        for (int j = 0; j < columns; j++) {
            int left = nodes.panel[s] + (target[j / parts] + j % parts) * height;
            for (int i = j / parts; i < rows / 2; i++) {
                panels[left + target[i]] -= update[j * rows + 2 * i];
                panels[left + target[i] + 1] -= update[j * rows + 2 * i + 1];
            }
        }
        enqueue(d, end);
    }

    /** Converts the panel's C Cᵀ to L D Lᵀ: with [a 0; b c] on C's diagonal, a column of L is C's times its inverse. */
    private boolean store(Factor f, int s) {
        int height = nodes.height(s);
        for (int j = nodes.first[s]; j < nodes.first[s + 1]; j++) {
            int left = nodes.panel[s] + local[j] * height;
            double a = panels[left + local[j]];
            double c = f.complex ? a : panels[left + height + local[j] + 1];
            double m = f.complex ? 0 : panels[left + local[j] + 1] / a;
            f.inverse[3 * j] = f.reciprocal(2 * j, a * a, f.pivot[3 * j]);
            f.inverse[3 * j + 1] = m;
            f.inverse[3 * j + 2] = f.reciprocal(2 * j + 1, c * c, f.pivot[f.complex ? 3 * j : 3 * j + 2]);
            if (f.isPinned(2 * j) || f.isPinned(2 * j + 1)) {
                return false;
            }
            f.pivot[3 * j] = a * a;
            f.pivot[3 * j + 1] = m;
            f.pivot[3 * j + 2] = c * c;
            double overA = 1 / a;
            double overC = 1 / c;
            for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                int at = left + local[pattern.row[p]];
                if (f.complex) {
                    f.lower[2 * p] = panels[at] * overA;
                    f.lower[2 * p + 1] = panels[at + 1] * overA;
                    continue;
                }
                double upper = panels[at + height] * overC;
                double lower = panels[at + height + 1] * overC;
                f.lower[4 * p] = panels[at] * overA - m * upper;
                f.lower[4 * p + 1] = upper;
                f.lower[4 * p + 2] = panels[at + 1] * overA - m * lower;
                f.lower[4 * p + 3] = lower;
            }
        }
        return true;
    }
}
