package dev.tieline.kernel.internal;

import java.util.Arrays;

/** The values of H in the blocks of an analysis. Safe to share while nobody calls {@link #set}. */
public final class BlockMatrix {
    final Analysis analysis;
    final RowPattern pattern;
    /** Two values an entry: see {@link RowPattern}. */
    final double[] value;

    final ColumnPattern columns;
    /** The same values in the order of the columns. */
    final double[] columnValue;

    public BlockMatrix(Analysis analysis, double[] sourceValues) {
        this.analysis = analysis;
        this.pattern = analysis.rows;
        value = new double[2 * pattern.block().length];
        columns = ColumnPattern.of(pattern, analysis.factor.blocks);
        columnValue = new double[value.length];
        set(sourceValues);
    }

    /** Takes new values, in the order of the analysed matrix's entries. */
    public void set(double[] sourceValues) {
        int[] place = pattern.place();
        for (int p = 0; p < place.length; p++) {
            if (place[p] >= 0) {
                value[place[p]] = sourceValues[p];
            }
        }
        int[] entry = columns.entry();
        for (int p = 0; p < entry.length; p++) {
            columnValue[2 * p] = value[2 * entry[p]];
            columnValue[2 * p + 1] = value[2 * entry[p] + 1];
        }
    }

    public Analysis analysis() {
        return analysis;
    }

    public int rows() {
        return analysis.rows();
    }

    /** The squared length of a row. */
    public double normSquared(int row) {
        double sum = 0;
        for (int p = 2 * from(row); p < 2 * to(row); p++) {
            sum += value[p] * value[p];
        }
        return sum;
    }

    int from(int row) {
        return pattern.start()[row / pattern.height()];
    }

    int to(int row) {
        return pattern.start()[row / pattern.height() + 1];
    }

    /** A row's coefficient of the first or second slot of an entry's block. */
    double coefficient(int row, int entry, int part) {
        if (!pattern.complex()) {
            return value[2 * entry + part];
        }
        return row % 2 == part ? value[2 * entry] : value[2 * entry + 1] * (part == 0 ? 1 : -1);
    }

    /** Writes a row into a zero vector of slots, and returns its first block, or -1 if it has none. */
    int scatter(int row, double[] slots) {
        int first = -1;
        for (int p = from(row); p < to(row); p++) {
            int block = pattern.block()[p];
            slots[2 * block] = coefficient(row, p, 0);
            slots[2 * block + 1] = coefficient(row, p, 1);
            first = first < 0 ? block : Math.min(first, block);
        }
        return first;
    }

    /** Sets single-frame lanes of slots to a row. */
    public void copyRow(int row, double[] lanes) {
        Arrays.fill(lanes, 0);
        for (int p = from(row); p < to(row); p++) {
            lanes[Simd.PAD + 2 * pattern.block()[p]] = coefficient(row, p, 0);
            lanes[Simd.PAD + 2 * pattern.block()[p] + 1] = coefficient(row, p, 1);
        }
    }
}
