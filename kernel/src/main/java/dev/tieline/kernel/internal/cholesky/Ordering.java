package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.ordering.Graph;
import dev.tieline.kernel.internal.ordering.MinimumDegree;
import dev.tieline.kernel.internal.ordering.NestedDissection;
import dev.tieline.kernel.internal.profile.Profile;
import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** An elimination order and the pattern of its factor. It serves every H whose gain fits that pattern. Immutable. */
public final class Ordering {
    /** Each state's slot. */
    final int[] slot;

    final FactorPattern factor;

    /** The dense panels, where predicted work says that they pay. */
    final @Nullable Supernodes supernodes;

    /**
     * Orders the states of H.
     *
     * @param complex whether H is a complex matrix
     * @param kept the states to leave uneliminated
     */
    public Ordering(Csr h, boolean complex, boolean[] kept) {
        Profile.Span span = Profile.begin("analysis");
        boolean paired = complex || h.hasPairedColumns();
        slot = paired ? Ints.identity(h.columns()) : pairAlongTree(h, kept);
        int blocks = (Arrays.stream(slot).max().orElse(-1) + 2) / 2;
        RowPattern rows = RowPattern.of(h, complex, slot, blocks);
        Graph graph = Graph.ofRows(blocks, rows.start(), rows.block());
        boolean[] last = new boolean[blocks];
        for (int s = 0; s < slot.length; s++) {
            last[slot[s] / 2] |= kept[s];
        }
        int[] order = paired ? MinimumDegree.order(graph, last) : Ints.identity(blocks);
        FactorPattern best = FactorPattern.inPostorder(graph, order, leading(last));
        if (paired && Supernodes.pay(best)) {
            int[] dissected = NestedDissection.order(graph);
            FactorPattern other = FactorPattern.inPostorder(graph, dissected, blocks);
            if (other.products < best.products) {
                order = dissected;
                best = other;
            }
        }
        int[] position = Ints.inverse(order);
        Arrays.setAll(slot, s -> 2 * position[slot[s] / 2] + slot[s] % 2);
        factor = best;
        supernodes = Supernodes.pay(factor) ? new Supernodes(factor) : null;
        span.close();
    }

    /** Orders single states, then puts a state in one block with its parent where that is next: no fill is added. */
    private static int[] pairAlongTree(Csr h, boolean[] kept) {
        Graph graph = Graph.ofRows(h.columns(), h.start(), h.index());
        int[] order = MinimumDegree.order(graph, kept);
        int[] parent = EliminationTree.parents(graph, order);
        int leading = leading(kept);
        EliminationTree.postorder(order, parent, leading);
        int[] slot = new int[order.length];
        int next = 0;
        for (int j = 0; j < order.length; j++) {
            boolean joins = j > leading || (j > 0 && j < leading && parent[j - 1] == j);
            next += next % 2 == 1 && !joins ? 1 : 0;
            slot[order[j]] = next++;
        }
        return slot;
    }

    private static int leading(boolean[] last) {
        int count = 0;
        for (boolean isLast : last) {
            count += isLast ? 0 : 1;
        }
        return count;
    }

    /**
     * The rows of H in the order of their first slots, in which the factor meets them.
     *
     * @param joined whether a row must stay behind the one before it
     */
    public int[] rowOrder(Csr h, IntPredicate joined) {
        int[] first = Ints.filled(h.rows(), factor.blocks);
        for (int i = 0; i < first.length; i++) {
            for (int p = h.start()[i]; p < h.start()[i + 1]; p++) {
                first[i] = Math.min(first[i], slot[h.index()[p]] / 2);
            }
            first[i] = i > 0 && joined.test(i) ? first[i - 1] : first[i];
        }
        return Ints.sortedBy(Ints.identity(first.length), first, factor.blocks + 1);
    }

    /** Whether the gain of another H fits the pattern. */
    public boolean fits(Csr h, boolean complex) {
        boolean fits = h.columns() == slot.length;
        for (int s = 0; fits && complex && s < slot.length; s += 2) {
            fits = slot[s] % 2 == 0 && slot[s + 1] == slot[s] + 1;
        }
        for (int i = 0; fits && i < h.rows(); i++) {
            for (int p = h.start()[i]; p < h.start()[i + 1]; p++) {
                for (int q = h.start()[i]; q < p; q++) {
                    int a = slot[h.index()[p]] / 2;
                    int b = slot[h.index()[q]] / 2;
                    fits &= a == b || factor.entry(a, b) >= 0;
                }
            }
        }
        return fits;
    }
}
