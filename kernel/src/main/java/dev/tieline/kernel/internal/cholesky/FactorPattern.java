package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.ordering.Graph;
import java.util.Arrays;

/** Where the factor L has blocks below its diagonal, by columns and by rows. Immutable. */
final class FactorPattern {
    final int blocks;
    /** The leading blocks, which are eliminated. The rest is left as a Schur complement. */
    final int eliminated;

    final int[] parent;
    /** Where each column begins among the entries; one longer than there are blocks. */
    final int[] start;
    /** Each entry's row, ascending within a column. */
    final int[] row;
    /** Each entry's column, so that a solve is one flat loop without a branch to mispredict. */
    final int[] column;
    /** Where each row begins in {@link #rowEntry}. */
    final int[] rowStart;
    /** The entries of each row. */
    final int[] rowEntry;
    /** The block multiplications of one factorization. */
    final double products;

    /** Finds row i as the tree's paths from i's earlier neighbours up to i. */
    FactorPattern(Graph graph, int[] order, int[] parent, int eliminated) {
        this.blocks = order.length;
        this.eliminated = eliminated;
        this.parent = parent;
        int[] position = Ints.inverse(order);
        int[] seenBy = Ints.filled(blocks, -1);
        int[] found = new int[graph.start()[blocks] + blocks];
        start = new int[blocks + 1];
        rowStart = new int[blocks + 1];
        int count = 0;
        for (int i = 0; i < blocks; i++) {
            if (count + i > found.length) {
                found = Arrays.copyOf(found, Math.addExact(count, count / 2 + blocks));
            }
            seenBy[i] = i;
            for (int p = graph.start()[order[i]]; p < graph.start()[order[i] + 1]; p++) {
                for (int j = position[graph.neighbour()[p]]; j < i && seenBy[j] != i; j = parent[j]) {
                    seenBy[j] = i;
                    start[j + 1]++;
                    found[count++] = j;
                }
            }
            rowStart[i + 1] = count;
        }
        double work = 0;
        for (int j = 0; j < eliminated; j++) {
            work += start[j + 1] * (start[j + 1] + 3.0) / 2;
        }
        products = work;
        Ints.accumulate(start);
        row = new int[count];
        column = new int[count];
        rowEntry = new int[count];
        int[] next = Arrays.copyOf(start, blocks);
        for (int i = 0; i < blocks; i++) {
            for (int p = rowStart[i]; p < rowStart[i + 1]; p++) {
                int entry = next[found[p]]++;
                row[entry] = i;
                column[entry] = found[p];
                rowEntry[p] = entry;
            }
        }
    }

    /** Rewrites the order as a postorder, and finds its pattern. */
    static FactorPattern inPostorder(Graph graph, int[] order, int eliminated) {
        int[] parent = EliminationTree.parents(graph, order);
        EliminationTree.postorder(order, parent, eliminated);
        return new FactorPattern(graph, order, parent, eliminated);
    }

    /** The entry that joins two different blocks, which must exist. */
    int entry(int a, int b) {
        int j = Math.min(a, b);
        return Arrays.binarySearch(row, start[j], start[j + 1], Math.max(a, b));
    }

    /** The entries in eliminated columns. */
    int entries() {
        return start[eliminated];
    }
}
