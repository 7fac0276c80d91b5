package dev.tieline.kernel.internal.ordering;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * George's nested dissection, for meshes: a few levels of small separators come last, and minimum degree orders what
 * lies between them.
 */
public final class NestedDissection {
    private static final int LEVELS = 7;
    private static final int TRIES = 4;
    private static final int SMALLEST_PART = 100;

    private final int[] order;
    private final boolean[] separating;
    private int first;

    private NestedDissection(int size) {
        order = new int[size];
        separating = new boolean[size];
        first = size;
    }

    /** The nodes in elimination order. */
    public static int[] order(Graph graph) {
        int size = graph.size();
        NestedDissection cuts = new NestedDissection(size);
        cuts.dissect(
                new WeightedGraph(
                        graph.start(),
                        graph.neighbour(),
                        Ints.filled(graph.neighbour().length, 1),
                        Ints.filled(size, 1)),
                Ints.identity(size),
                LEVELS);
        System.arraycopy(MinimumDegree.order(graph, cuts.separating), 0, cuts.order, 0, cuts.first);
        return cuts.order;
    }

    private void dissect(WeightedGraph part, int[] nodes, int levels) {
        if (levels == 0 || nodes.length < SMALLEST_PART) {
            return;
        }
        int[] side = IntStream.range(0, TRIES)
                .mapToObj(k -> Separator.refine(part, nearerHalf(part, k * nodes.length / TRIES)))
                .min(Comparator.comparingDouble(NestedDissection::cost))
                .orElseThrow();
        for (int v : Ints.where(nodes.length, u -> side[u] == Separator.BETWEEN)) {
            separating[nodes[v]] = true;
            order[--first] = nodes[v];
        }
        for (int half = 0; half < 2; half++) {
            int wanted = half;
            int[] inner = Ints.where(nodes.length, v -> side[v] == wanted);
            dissect(
                    part.subgraph(inner),
                    Arrays.stream(inner).map(v -> nodes[v]).toArray(),
                    levels - 1);
        }
    }

    /** The separator's size over the product of the sides'. */
    private static double cost(int[] side) {
        double[] count = new double[3];
        for (int s : side) {
            count[s]++;
        }
        return count[Separator.BETWEEN] / (1 + count[0] * count[1]);
    }

    /** Side 0 is the half that is nearest to a node on the rim. On a lattice that cuts along a diagonal, which is smallest. */
    private static int[] nearerHalf(WeightedGraph part, int seed) {
        int[] byDistance = breadthFirst(part, breadthFirst(part, seed)[part.size() - 1]);
        int[] side = new int[byDistance.length];
        for (int k = side.length / 2; k < side.length; k++) {
            side[byDistance[k]] = 1;
        }
        return side;
    }

    private static int[] breadthFirst(WeightedGraph part, int root) {
        int[] queue = new int[part.size()];
        BitSet seen = new BitSet();
        for (int head = 0, tail = 0; head < queue.length; head++) {
            if (head == tail) {
                queue[tail] = tail == 0 ? root : seen.nextClearBit(0);
                seen.set(queue[tail++]);
            }
            for (int p = part.start()[queue[head]]; p < part.start()[queue[head] + 1]; p++) {
                if (!seen.get(part.neighbour()[p])) {
                    seen.set(part.neighbour()[p]);
                    queue[tail++] = part.neighbour()[p];
                }
            }
        }
        return queue;
    }
}
