package dev.tieline.kernel.internal.ordering;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.PriorityQueue;
import java.util.function.IntConsumer;

/**
 * Turns a cut along edges into a small set of nodes between the two sides. A pass pushes the set towards one side, node
 * by node, and goes back to the smallest set that it saw.
 */
final class Separator {
    static final int BETWEEN = 2;
    /** The most of the graph that one side may hold. */
    private static final double LARGEST_SIDE = 0.6;

    private final WeightedGraph graph;
    private int[] side;

    private Separator(WeightedGraph graph, int[] halves) {
        this.graph = graph;
        side = halves;
        for (int v : Ints.where(side.length, u -> side[u] == 0 && neighboursIn(1, u) > 0)) {
            side[v] = BETWEEN;
        }
    }

    /** Each node's side: 0, 1 or {@link #BETWEEN}. */
    static int[] refine(WeightedGraph graph, int[] halves) {
        Separator separator = new Separator(graph, halves);
        for (int pass = 0, failures = 0; failures < 2; pass++) {
            failures = separator.push(pass % 2) ? 0 : failures + 1;
        }
        return separator.side;
    }

    private int neighboursIn(int wanted, int v) {
        int count = 0;
        for (int p = graph.start()[v]; p < graph.start()[v + 1]; p++) {
            count += side[graph.neighbour()[p]] == wanted ? 1 : 0;
        }
        return count;
    }

    /** A node that joins a side pulls its neighbours on the other into the separator: the fewer the better. */
    private boolean push(int gaining) {
        int losing = 1 - gaining;
        PriorityQueue<Long> queue = new PriorityQueue<>();
        IntConsumer offer = v -> queue.add((long) neighboursIn(losing, v) << 32 | v);
        Arrays.stream(Ints.where(side.length, v -> side[v] == BETWEEN)).forEach(offer);
        int[] best = side.clone();
        int least = 0;
        int growth = 0;
        for (int size = Ints.where(side.length, v -> side[v] == gaining).length;
                !queue.isEmpty() && size < LARGEST_SIDE * side.length; ) {
            int v = queue.remove().intValue();
            if (side[v] != BETWEEN) {
                continue;
            }
            side[v] = gaining;
            size++;
            growth--;
            for (int p = graph.start()[v]; p < graph.start()[v + 1]; p++) {
                int u = graph.neighbour()[p];
                if (side[u] == losing) {
                    side[u] = BETWEEN;
                    growth++;
                    offer.accept(u);
                    Arrays.stream(graph.neighbour(), graph.start()[u], graph.start()[u + 1])
                            .filter(w -> side[w] == BETWEEN)
                            .forEach(offer);
                }
            }
            if (growth < least) {
                least = growth;
                System.arraycopy(side, 0, best, 0, side.length);
            }
        }
        side = best;
        return least < 0;
    }
}
