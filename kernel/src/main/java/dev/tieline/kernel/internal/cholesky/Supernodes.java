package dev.tieline.kernel.internal.cholesky;

import java.util.Arrays;

/**
 * Runs of the factor's columns that share their rows, each to be factored as one dense panel. A run also takes in
 * columns with slightly fewer rows, at the price of explicit zeros. Immutable.
 */
final class Supernodes {
    /** Below this many block products in all, or for each entry, calls to the BLAS cost more than they save. */
    private static final double LEAST_PRODUCTS = 2e7;

    private static final double LEAST_PRODUCTS_PER_ENTRY = 30;

    /** Wider runs are split, so that most work is in products between panels, which a complex matrix halves. */
    static final int WIDEST = 64;

    final FactorPattern pattern;
    final int count;
    /** Each supernode's first column, and after them the number of blocks. */
    final int[] first;
    /** Each column's supernode. */
    final int[] owner;
    /** Where each panel begins: column-major, twice as high and wide as it has rows and columns of blocks. */
    final int[] panel;

    final int largestUpdate;

    static boolean pay(FactorPattern pattern) {
        return pattern.eliminated == pattern.blocks
                && pattern.products > LEAST_PRODUCTS
                && pattern.products > LEAST_PRODUCTS_PER_ENTRY * pattern.entries();
    }

    Supernodes(FactorPattern pattern) {
        this.pattern = pattern;
        int n = pattern.blocks;
        int[] bounds = new int[n + 1];
        int found = 0;
        // From the root down, so that a chain joins the supernode of its parent.
        for (int end = n; end > 0; ) {
            bounds[n - found++] = end;
            int begin = end - 1;
            while (begin > 0 && end - begin < WIDEST && joins(begin - 1, end)) {
                begin--;
            }
            end = begin;
        }
        count = found;
        first = Arrays.copyOfRange(bounds, n - found, n + 1);
        owner = new int[n];
        panel = new int[count + 1];
        int largest = 0;
        for (int s = 0; s < count; s++) {
            Arrays.fill(owner, first[s], first[s + 1], s);
            panel[s + 1] = Math.addExact(panel[s], Math.multiplyExact(4 * width(s), width(s) + below(s)));
        }
        for (int s = 0; s < count; s++) {
            for (int p = rowsBegin(s), end = rowsEnd(s); p < end; ) {
                int next = runEnd(s, p);
                largest = Math.max(largest, 4 * (next - p) * (end - p));
                p = next;
            }
        }
        largestUpdate = largest;
    }

    private boolean joins(int column, int end) {
        if (pattern.parent[column] < 0 || pattern.parent[column] >= end) {
            return false;
        }
        int[] start = pattern.start;
        long width = (long) end - column;
        long dense = width * (width - 1) / 2 + width * (start[end] - start[end - 1]);
        long zeros = dense - (start[end] - start[column]);
        boolean exact = start[column + 1] - start[column] == start[column + 2] - start[column + 1] + 1;
        return exact || zeros <= dense * (width <= 4 ? 0.7 : width <= 16 ? 0.3 : 0.03);
    }

    int width(int s) {
        return first[s + 1] - first[s];
    }

    /** The rows below a supernode are those of its last column: this and {@link #rowsEnd} bound their entries. */
    int rowsBegin(int s) {
        return pattern.start[first[s + 1] - 1];
    }

    int rowsEnd(int s) {
        return pattern.start[first[s + 1]];
    }

    int below(int s) {
        return rowsEnd(s) - rowsBegin(s);
    }

    /** The real height of a panel. */
    int height(int s) {
        return 2 * (width(s) + below(s));
    }

    /** The end of the run of s's rows, from entry p, that are columns of one supernode. */
    int runEnd(int s, int p) {
        int limit = first[owner[pattern.row[p]] + 1];
        int end = p;
        while (end < rowsEnd(s) && pattern.row[end] < limit) {
            end++;
        }
        return end;
    }
}
