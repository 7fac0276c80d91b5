package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.ordering.Graph;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** All that follows from the pattern of H alone: the ordering, the factor's pattern and the gain's. Immutable. */
public final class Analysis {
    final RowPattern rows;
    final FactorPattern factor;

    /** The entries of the rows again, column by column. */
    final Supplier<ColumnPattern> columns = new Lazy<>(this::byColumns);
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
        boolean complex = mayBeComplex && h.isComplex();
        return new Analysis(new Ordering(h, complex, kept), h, complex);
    }

    /** Analyses H, as a complex matrix or not, in an order that it fits. */
    public Analysis(Ordering ordering, Csr h, boolean complex) {
        factor = ordering.factor;
        slot = ordering.slot;
        rows = RowPattern.of(h, complex, slot, factor.blocks);
        state = Ints.filled(2 * factor.blocks, -1);
        for (int s = 0; s < slot.length; s++) {
            state[slot[s]] = s;
        }
        gainEntry = gainEntries(rows, factor);
        supernodes = ordering.supernodes;
    }

    private ColumnPattern byColumns() {
        return ColumnPattern.of(rows, factor.blocks);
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

    /** The slot of each state; not to be changed. */
    public int[] slotOfEachState() {
        return slot;
    }

    public RowPattern rowPattern() {
        return rows;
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

    /** The bytes that a {@link LaneFactor} takes for each lane. */
    public long laneBytes() {
        return Double.BYTES * (factorEntries() + 2L * rows.block().length);
    }

    /** The floating-point operations of one factorization. */
    public double flops() {
        return factor.products * (isComplex() ? 8 : 16);
    }
}
