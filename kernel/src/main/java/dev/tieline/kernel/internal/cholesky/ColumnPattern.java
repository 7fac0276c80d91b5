package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The entries of H block by block, so that Hᵀy sums in registers and writes each block once. Blocks with equally many
 * entries come together, which lets the processor predict where each sum ends.
 *
 * @param entry each entry's place in the row pattern
 * @param blockRow each entry's block row
 * @param closes the block whose last entry this is, or -1
 * @param empty the blocks without entries
 */
record ColumnPattern(int[] entry, int[] blockRow, int[] closes, int[] empty) {
    /** Blocks are regrouped only within windows of this many, so that neighbours in the grid stay near in time. */
    private static final int WINDOW = 2048;

    private static final int LONGEST = 31;

    static ColumnPattern of(RowPattern rows, int blocks) {
        int[] block = rows.block();
        int[] count = new int[blocks];
        for (int b : block) {
            count[b]++;
        }
        int[] key = new int[blocks];
        Arrays.setAll(key, b -> b / WINDOW * (LONGEST + 1) + Math.min(LONGEST, count[b]));
        int[] next = new int[blocks];
        int[] closes = Ints.filled(block.length, -1);
        int at = 0;
        for (int b : Ints.sortedBy(Ints.identity(blocks), key, (blocks / WINDOW + 1) * (LONGEST + 1))) {
            next[b] = at;
            at += count[b];
            if (count[b] > 0) {
                closes[at - 1] = b;
            }
        }
        int[] entry = new int[block.length];
        int[] blockRow = new int[block.length];
        for (int p = 0; p < block.length; p++) {
            int place = next[block[p]]++;
            entry[place] = p;
            blockRow[place] = rows.blockRow()[p];
        }
        return new ColumnPattern(
                entry,
                blockRow,
                closes,
                IntStream.range(0, blocks).filter(b -> count[b] == 0).toArray());
    }
}
