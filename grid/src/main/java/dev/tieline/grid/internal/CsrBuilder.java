package dev.tieline.grid.internal;

import dev.tieline.kernel.internal.Csr;
import java.util.Arrays;

/** Collects a matrix row by row, each in ascending order of columns. */
final class CsrBuilder {
    private final int[] start;
    private int rows;
    private int size;
    private int[] index;
    private double[] value;

    CsrBuilder(int rows) {
        start = new int[rows + 1];
        index = new int[4 * rows + 2];
        value = new double[index.length];
    }

    void add(int column, double entry) {
        if (size == index.length) {
            index = Arrays.copyOf(index, size + size / 2);
            value = Arrays.copyOf(value, index.length);
        }
        index[size] = column;
        value[size++] = entry;
    }

    void endRow() {
        start[++rows] = size;
    }

    Csr build(int columns) {
        return new Csr(columns, start, Arrays.copyOf(index, size), Arrays.copyOf(value, size));
    }
}
