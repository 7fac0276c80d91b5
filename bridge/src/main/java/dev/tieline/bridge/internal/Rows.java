package dev.tieline.bridge.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.util.Arrays;

/** Rows of numbers in NumPy's memory, which Python must keep alive. They come in blocks, as a buffer holds at most 2 GB. */
public final class Rows {
    final int width;
    private final DoubleBuffer[] blocks;

    /** The first row of each block, and after them the count. */
    private final int[] start;

    /** No block is empty. */
    public Rows(ByteBuffer[] memory, int width) {
        this.width = width;
        blocks = Arrays.stream(memory)
                .map(block -> block.order(ByteOrder.nativeOrder()).asDoubleBuffer())
                .toArray(DoubleBuffer[]::new);
        start = new int[blocks.length + 1];
        for (int k = 0; k < blocks.length; k++) {
            start[k + 1] = start[k] + blocks[k].capacity() / width;
        }
    }

    int count() {
        return start[blocks.length];
    }

    private int blockOf(int row) {
        int found = Arrays.binarySearch(start, row);
        return found < 0 ? ~found - 1 : found;
    }

    double[] get(int row) {
        double[] values = new double[width];
        int block = blockOf(row);
        blocks[block].get((row - start[block]) * width, values);
        return values;
    }

    void put(int row, double[] values) {
        int block = blockOf(row);
        blocks[block].put((row - start[block]) * width, values, 0, width);
    }
}
