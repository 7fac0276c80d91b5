package dev.tieline.kernel.internal;

import java.util.Arrays;

/**
 * The pattern of H in blocks. A complex matrix has one line for each two rows, and an entry is (re, im). Any other has
 * one line a row, and an entry is the two coefficients of a block's slots.
 *
 * @param start where each line begins among the entries
 * @param line each entry's line
 * @param block each entry's block
 * @param place for each entry of the source matrix, the index of its value, or -1 if another entry implies it
 */
record RowPattern(boolean complex, int[] start, int[] line, int[] block, int[] place) {
    static RowPattern of(Csr h, boolean complex, int[] slot, int blocks) {
        int height = complex ? 2 : 1;
        int lines = h.rows() / height;
        int[] start = new int[lines + 1];
        int[] place = new int[h.start()[h.rows()]];
        int[] line = new int[place.length / height + 1];
        int[] block = new int[line.length];
        int[] entryOf = Ints.filled(blocks, -1);
        int count = 0;
        for (int i = 0; i < lines; i++) {
            int second = h.start()[height * i + 1];
            int end = h.start()[height * (i + 1)];
            if (count + end - h.start()[height * i] > line.length) {
                line = Arrays.copyOf(line, place.length);
                block = Arrays.copyOf(block, place.length);
            }
            for (int p = h.start()[height * i]; p < end; p++) {
                int s = slot[h.index()[p]];
                if (entryOf[s / 2] < start[i]) {
                    entryOf[s / 2] = count;
                    line[count] = i;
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
        return new RowPattern(complex, start, Arrays.copyOf(line, count), Arrays.copyOf(block, count), place);
    }

    int lines() {
        return start.length - 1;
    }

    /** The real rows in a line. */
    int height() {
        return complex ? 2 : 1;
    }
}
