package dev.tieline.kernel.internal.arrays;

import java.util.Arrays;
import java.util.Objects;

/** Collects a matrix's entries in any order. Those at one place add up. */
public final class Triplets {
    private final int rows;
    private final int columns;
    private int[] row = new int[16];
    private int[] column = new int[16];
    private double[] value = new double[16];
    private int count;

    public Triplets(int rows, int columns) {
        this.rows = rows;
        this.columns = columns;
    }

    public void add(int i, int j, double entry) {
        Objects.checkIndex(i, rows);
        Objects.checkIndex(j, columns);
        if (count == row.length) {
            row = Arrays.copyOf(row, count + count / 2);
            column = Arrays.copyOf(column, row.length);
            value = Arrays.copyOf(value, row.length);
        }
        row[count] = i;
        column[count] = j;
        value[count++] = entry;
    }

    public Csr build() {
        int[] start = new int[rows + 1];
        int[] index = new int[count];
        double[] sum = new double[count];
        int kept = 0;
        for (int e : Ints.sortedBy(Ints.sortedBy(Ints.identity(count), column, columns), row, rows)) {
            if (start[row[e] + 1] == 0 || index[kept - 1] != column[e]) {
                start[row[e] + 1]++;
                index[kept++] = column[e];
            }
            sum[kept - 1] += value[e];
        }
        Ints.accumulate(start);
        return new Csr(columns, start, Arrays.copyOf(index, kept), Arrays.copyOf(sum, kept));
    }
}
