package dev.tieline.kernel.internal.arrays;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Collects a matrix row by row, each in ascending order of columns. */
public final class CsrBuilder {
    private final int[] start;
    private int rows;
    private int size;
    private int[] index;
    private double[] value;

    public CsrBuilder(int rows) {
        start = new int[rows + 1];
        index = new int[4 * rows + 2];
        value = new double[index.length];
    }

    public void add(int column, double entry) {
        if (size == index.length) {
            index = Arrays.copyOf(index, size + size / 2);
            value = Arrays.copyOf(value, index.length);
        }
        index[size] = column;
        value[size++] = entry;
    }

    public void endRow() {
        start[++rows] = size;
    }

    public Csr build(int columns) {
        return new Csr(columns, start, Arrays.copyOf(index, size), Arrays.copyOf(value, size));
    }

    /** Matrices of equal width, one under the other. */
    public static Csr stack(List<Csr> parts) {
        CsrBuilder all = new CsrBuilder(parts.stream().mapToInt(Csr::rows).sum());
        parts.forEach(part -> IntStream.range(0, part.rows()).forEach(row -> all.copy(part, row)));
        return all.build(parts.get(0).columns());
    }

    private void copy(Csr from, int row) {
        for (int p = from.start()[row]; p < from.start()[row + 1]; p++) {
            add(from.index()[p], from.value()[p]);
        }
        endRow();
    }
}
