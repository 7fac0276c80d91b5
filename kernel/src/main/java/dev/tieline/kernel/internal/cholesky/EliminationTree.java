package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.ordering.Graph;

/** The tree of an ordering, in which a column's parent is its first row below the diagonal of the factor. */
final class EliminationTree {
    private EliminationTree() {}

    /** Each position's parent, or -1 for a root, by Liu's algorithm with path compression. */
    static int[] parents(Graph graph, int[] order) {
        int[] position = Ints.inverse(order);
        int[] parent = Ints.filled(order.length, -1);
        int[] ancestor = Ints.filled(order.length, -1);
        for (int i = 0; i < order.length; i++) {
            for (int p = graph.start()[order[i]]; p < graph.start()[order[i] + 1]; p++) {
                for (int j = position[graph.neighbour()[p]]; j != -1 && j < i; ) {
                    int above = ancestor[j];
                    ancestor[j] = i;
                    if (above == -1) {
                        parent[j] = i;
                    }
                    j = above;
                }
            }
        }
        return parent;
    }

    /**
     * Renumbers the first {@code leading} positions so that each subtree is contiguous, which changes no fill.
     *
     * @param order rewritten in place
     * @param parent rewritten in place
     */
    static void postorder(int[] order, int[] parent, int leading) {
        int[] size = Ints.filled(leading, 1);
        for (int j = 0; j < leading; j++) {
            if (parent[j] >= 0 && parent[j] < leading) {
                size[parent[j]] += size[j];
            }
        }
        int[] moved = Ints.identity(order.length);
        int[] freeBelow = new int[leading];
        int freeAtTop = leading;
        for (int j = leading - 1; j >= 0; j--) {
            if (parent[j] >= 0 && parent[j] < leading) {
                moved[j] = freeBelow[parent[j]] - 1;
                freeBelow[parent[j]] -= size[j];
            } else {
                moved[j] = freeAtTop - 1;
                freeAtTop -= size[j];
            }
            freeBelow[j] = moved[j];
        }
        int[] oldOrder = order.clone();
        int[] oldParent = parent.clone();
        for (int j = 0; j < order.length; j++) {
            order[moved[j]] = oldOrder[j];
            parent[moved[j]] = oldParent[j] < 0 ? -1 : moved[oldParent[j]];
        }
    }
}
