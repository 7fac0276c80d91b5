package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.ordering.Graph;
import dev.tieline.kernel.internal.ordering.MinimumDegree;
import dev.tieline.kernel.internal.ordering.NestedDissection;
import dev.tieline.kernel.internal.profile.Profile;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** All that follows from the pattern of H alone: the ordering, the factor's pattern and the gain's. Immutable. */
public final class Analysis {
    final RowPattern rows;
    final FactorPattern factor;
    /** For each block row and each pair of its entries, the entry of the factor to which their product is added. */
    final int[] gainEntry;
    /** The dense panels, where predicted work says that they pay. */
    final @Nullable Supernodes supernodes;

    /** Each state's slot. */
    final int[] slot;
    /** Each slot's state, or -1 where a state has a block to itself. */
    private final int[] state;

    /** Analyses H, as a complex matrix if its values have that form. */
    public static Analysis of(Csr h) {
        return of(h, true, new boolean[h.columns()]);
    }

    /**
     * Analyses H.
     *
     * @param mayBeComplex false if later values may lose a complex form that the present ones have
     * @param kept the states to leave uneliminated
     */
    public static Analysis of(Csr h, boolean mayBeComplex, boolean[] kept) {
        Profile.Span span = Profile.begin("analysis");
        boolean complex = mayBeComplex && h.isComplex();
        boolean paired = complex || h.hasPairedColumns();
        int[] slot = paired ? Ints.identity(h.columns()) : pairAlongTree(h, kept);
        int blocks = (Arrays.stream(slot).max().orElse(-1) + 2) / 2;
        RowPattern rows = RowPattern.of(h, complex, slot, blocks);
        Graph graph = Graph.ofRows(blocks, rows.start(), rows.block());
        boolean[] last = new boolean[blocks];
        for (int s = 0; s < slot.length; s++) {
            last[slot[s] / 2] |= kept[s];
        }
        int[] order = paired ? MinimumDegree.order(graph, last) : Ints.identity(blocks);
        FactorPattern factor = pattern(graph, order, leading(last));
        if (paired && Supernodes.pay(factor)) {
            int[] dissected = NestedDissection.order(graph);
            FactorPattern other = pattern(graph, dissected, blocks);
            if (other.products < factor.products) {
                order = dissected;
                factor = other;
            }
        }
        int[] position = Ints.inverse(order);
        Arrays.setAll(slot, s -> 2 * position[slot[s] / 2] + slot[s] % 2);
        Arrays.setAll(rows.block(), p -> position[rows.block()[p]]);
        Analysis analysis = new Analysis(rows, factor, slot);
        span.close();
        return analysis;
    }

    /** Rewrites the order as a postorder. */
    private static FactorPattern pattern(Graph graph, int[] order, int leading) {
        int[] parent = EliminationTree.parents(graph, order);
        EliminationTree.postorder(order, parent, leading);
        return new FactorPattern(graph, order, parent, leading);
    }

    private Analysis(RowPattern rows, FactorPattern factor, int[] slot) {
        this.rows = rows;
        this.factor = factor;
        this.slot = slot;
        state = Ints.filled(2 * factor.blocks, -1);
        for (int s = 0; s < slot.length; s++) {
            state[slot[s]] = s;
        }
        gainEntry = gainEntries(rows, factor);
        supernodes = Supernodes.pay(factor) ? new Supernodes(factor) : null;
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

    private static int[] gainEntries(RowPattern rows, FactorPattern factor) {
        int[] start = rows.start();
        int[] block = rows.block();
        long total = 0;
        for (int i = 0; i < rows.blockRows(); i++) {
            long length = (long) start[i + 1] - start[i];
            total += length * (length - 1) / 2;
        }
        int[] entries = new int[Math.toIntExact(total)];
        int next = 0;
        for (int i = 0; i < rows.blockRows(); i++) {
            int pairs = (start[i + 1] - start[i]) * (start[i + 1] - start[i] - 1) / 2;
            if (pairs > 1 && Graph.repeatsPreviousRow(start, block, i)) {
                System.arraycopy(entries, next - pairs, entries, next, pairs);
                next += pairs;
                continue;
            }
            for (int p = start[i] + 1; p < start[i + 1]; p++) {
                for (int q = start[i]; q < p; q++) {
                    entries[next++] = factor.entry(block[p], block[q]);
                }
            }
        }
        return entries;
    }

    public int rows() {
        return rows.blockRows() * rows.height();
    }

    public int states() {
        return slot.length;
    }

    public int slots() {
        return state.length;
    }

    /** The slots that are eliminated; those of the kept states follow them. */
    public int eliminatedSlots() {
        return 2 * factor.eliminated;
    }

    public int slot(int ofState) {
        return slot[ofState];
    }

    /** The state in a slot, or -1 if it is padding. */
    public int state(int inSlot) {
        return state[inSlot];
    }

    /** Writes each lane of slots into an array of states. */
    public void store(Lanes slots, double[][] states) {
        slots.store(slot, states);
    }

    /** One frame's slots as states. */
    public double[] states(double[] slots) {
        return Doubles.select(slots, slot);
    }

    public boolean isComplex() {
        return rows.complex();
    }

    public boolean isSupernodal() {
        return supernodes != null;
    }

    /** The real entries in the factor's lower triangle, with the diagonal. */
    public long factorEntries() {
        return 4L * factor.entries() + 3L * factor.eliminated;
    }

    /** The floating-point operations of one factorization. */
    public double flops() {
        return factor.products * (isComplex() ? 8 : 16);
    }
}
