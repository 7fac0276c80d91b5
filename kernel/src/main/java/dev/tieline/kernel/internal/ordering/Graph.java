package dev.tieline.kernel.internal.ordering;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;

/** An undirected graph as adjacency lists, each edge listed at both ends, without loops or repeats. */
public record Graph(int[] start, int[] neighbour) {
    public int size() {
        return start.length - 1;
    }

    /** The graph of HᵀH: the nodes that one row touches form a clique. */
    public static Graph ofRows(int nodes, int[] rowStart, int[] rowNode) {
        int rows = rowStart.length - 1;
        int[] start = new int[nodes + 1];
        for (int i = 0; i < rows; i++) {
            int others = repeatsPreviousRow(rowStart, rowNode, i) ? 0 : rowStart[i + 1] - rowStart[i] - 1;
            for (int p = rowStart[i]; others > 0 && p < rowStart[i + 1]; p++) {
                start[rowNode[p] + 1] += others;
            }
        }
        Ints.accumulate(start);
        int[] next = Arrays.copyOf(start, nodes);
        int[] neighbour = new int[start[nodes]];
        for (int i = 0; i < rows; i++) {
            if (repeatsPreviousRow(rowStart, rowNode, i)) {
                continue;
            }
            for (int p = rowStart[i] + 1; p < rowStart[i + 1]; p++) {
                for (int q = rowStart[i]; q < p; q++) {
                    neighbour[next[rowNode[p]]++] = rowNode[q];
                    neighbour[next[rowNode[q]]++] = rowNode[p];
                }
            }
        }
        return withoutRepeats(start, neighbour);
    }

    public static boolean repeatsPreviousRow(int[] start, int[] node, int row) {
        return row > 0 && Arrays.equals(node, start[row - 1], start[row], node, start[row], start[row + 1]);
    }

    private static Graph withoutRepeats(int[] start, int[] neighbour) {
        int nodes = start.length - 1;
        int[] seenBy = Ints.filled(nodes, -1);
        int kept = 0;
        for (int v = 0, from = 0; v < nodes; v++) {
            seenBy[v] = v;
            for (int p = from; p < start[v + 1]; p++) {
                int u = neighbour[p];
                if (seenBy[u] != v) {
                    seenBy[u] = v;
                    neighbour[kept++] = u;
                }
            }
            from = start[v + 1];
            start[v + 1] = kept;
        }
        return new Graph(start, neighbour);
    }
}
