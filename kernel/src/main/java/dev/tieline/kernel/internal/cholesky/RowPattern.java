package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;

/**
 * The pattern of H in blocks. A complex matrix has one block row for each two rows, and an entry is (re, im). Any other has
 * one block row a row, and an entry is the two coefficients of a block's slots.
 *
 * @param start where each block row begins among the entries
 * @param blockRow each entry's block row
 * @param block each entry's block
 * @param place for each entry of the source matrix, the index of its value, or -1 if another entry implies it
 */
public record RowPattern(boolean complex, int[] start, int[] blockRow, int[] block, int[] place) {
    /** The pattern of H with each state in a slot. */
    public static RowPattern of(Csr h, boolean complex, int[] slot, int blocks) {
        int height = complex ? 2 : 1;
        int blockRows = h.rows() / height;
        int[] start = new int[blockRows + 1];
        int[] place = new int[h.start()[h.rows()]];
        int[] blockRow = new int[place.length / height + 1];
        int[] block = new int[blockRow.length];
        int[] entryOf = Ints.filled(blocks, -1);
        int count = 0;
        for (int i = 0; i < blockRows; i++) {
            int second = h.start()[height * i + 1];
            int end = h.start()[height * (i + 1)];
            if (count + end - h.start()[height * i] > blockRow.length) {
                blockRow = Arrays.copyOf(blockRow, place.length);
                block = Arrays.copyOf(block, place.length);
            }
            for (int p = h.start()[height * i]; p < end; p++) {
                int s = slot[h.index()[p]];
                if (entryOf[s / 2] < start[i]) {
                    entryOf[s / 2] = count;
                    blockRow[count] = i;
                    block[count++] = s / 2;
                }
                if (complex) {
                    place[p] = s % 2 == 1 ? -1 : 2 * entryOf[s / 2] + (p < second ? 0 : 1);
                } else {
                    place[p] = 2 * entryOf[s / 2] + s % 2;
                }
            }
            start[i + 1] = count;
        }
        return new RowPattern(complex, start, Arrays.copyOf(blockRow, count), Arrays.copyOf(block, count), place);
    }

    int blockRows() {
        return start.length - 1;
    }

    /** The real rows in a block row. */
    int height() {
        return complex ? 2 : 1;
    }

    public int rows() {
        return blockRows() * height();
    }

    /** The first entry of a row's block row. */
    public int firstEntry(int row) {
        return start[complex ? row / 2 : row];
    }

    /** Writes the source matrix's values in the order of these entries, two for each. */
    public void arrange(double[] sourceValues, double[] values) {
        for (int p = 0; p < place.length; p++) {
            if (place[p] >= 0) {
                values[place[p]] = sourceValues[p];
            }
        }
    }
}
