package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.stream.IntStream;

/**
 * The part of a factor that some slots reach: their paths up the elimination tree. A right-hand side that is zero elsewhere
 * needs no more than that part for its solution on those slots. Immutable.
 */
public final class Reach {
    /** The entries of L in the orders of the two substitutions. */
    final int[] forward;

    final int[] backward;

    /** The first block and the end of each range in turn. */
    final int[] ranges;

    public Reach(Analysis analysis, int[] slots) {
        FactorPattern pattern = analysis.factor;
        boolean[] reached = new boolean[pattern.blocks + 1];
        for (int slot : slots) {
            for (int j = slot / 2; j >= 0 && !reached[j]; j = pattern.parent[j]) {
                reached[j] = true;
            }
        }
        int entries = pattern.entries();
        forward = Ints.where(entries, p -> reached[pattern.column[p]]);
        backward = IntStream.range(0, entries)
                .map(e -> pattern.rowEntry[entries - 1 - e])
                .filter(p -> reached[pattern.column[p]])
                .toArray();
        ranges = Ints.where(reached.length, j -> reached[j] != (j > 0 && reached[j - 1]));
    }

    /** Zeroes the slots that are reached. */
    public void clear(Lanes slots) {
        for (int k = 0; k < ranges.length; k += 2) {
            slots.clear(2 * ranges[k], 2 * ranges[k + 1]);
        }
    }
}
