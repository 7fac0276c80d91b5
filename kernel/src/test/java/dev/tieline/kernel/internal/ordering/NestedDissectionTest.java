package dev.tieline.kernel.internal.ordering;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.kernel.Problems;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class NestedDissectionTest {
    private static Graph cube(int side) {
        Csr h = Problems.csr(Problems.mesh(side, new Random(1)));
        return Graph.ofRows(
                h.columns() / 2,
                h.start(),
                Arrays.stream(h.index()).map(column -> column / 2).toArray());
    }

    /** The entries of the factor, by eliminating each node from a copy of the graph. */
    private static int entries(Graph graph, int[] order) {
        int[] place = Ints.inverse(order);
        BitSet[] later = Stream.generate(BitSet::new).limit(order.length).toArray(BitSet[]::new);
        int entries = 0;
        for (int k = 0; k < order.length; k++) {
            for (int p = graph.start()[order[k]]; p < graph.start()[order[k] + 1]; p++) {
                later[k].set(place[graph.neighbour()[p]]);
            }
            later[k].clear(0, k + 1);
            entries += later[k].cardinality();
            if (!later[k].isEmpty()) {
                later[later[k].nextSetBit(0)].or(later[k]);
            }
        }
        return entries;
    }

    @Property(tries = 30, seed = "1")
    void ordersAnyGraphEvenOneInPieces(
            @ForAll @IntRange(min = 1, max = 600) int nodes,
            @ForAll @IntRange(max = 3) int density,
            @ForAll long seed) {
        int edges = density * nodes / 2;
        Graph graph = Graph.ofRows(
                nodes,
                IntStream.rangeClosed(0, edges).map(e -> 2 * e).toArray(),
                new Random(seed).ints(2L * edges, 0, nodes).toArray());
        assertArrayEquals(
                Ints.identity(nodes),
                Arrays.stream(NestedDissection.order(graph)).sorted().toArray());
    }

    @Test
    void fillsACubeLessThanMinimumDegreeDoes() {
        Graph cube = cube(16);
        int dissected = entries(cube, NestedDissection.order(cube));
        int greedy = entries(cube, MinimumDegree.order(cube, new boolean[cube.size()]));
        assertTrue(dissected < 0.9 * greedy, dissected + " beside " + greedy);
    }
}
