package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.simd.BlockColumns;
import dev.tieline.kernel.internal.simd.BlockRows;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;

/** The values of H in the blocks of an analysis. Safe to share while nobody calls {@link #set}. */
public final class BlockMatrix {
    final Analysis analysis;
    final RowPattern pattern;
    /** Two values an entry: see {@link RowPattern}. */
    final double[] value;

    private final ColumnPattern columns;
    /** The same values in the order of the columns. */
    private final double[] columnValue;

    private final BlockRows byRows;
    private final BlockColumns byColumns;

    public BlockMatrix(Analysis analysis, double[] sourceValues) {
        this.analysis = analysis;
        this.pattern = analysis.rows;
        value = new double[2 * pattern.block().length];
        columns = analysis.columns.get();
        columnValue = new double[value.length];
        byRows = new BlockRows(pattern.complex(), pattern.blockRow(), pattern.block(), value);
        byColumns =
                new BlockColumns(pattern.complex(), columns.blockRow(), columns.closes(), columns.empty(), columnValue);
        set(sourceValues);
    }

    /** Takes new values, in the order of the analysed matrix's entries. */
    public void set(double[] sourceValues) {
        pattern.arrange(sourceValues, value);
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

    /** Sets a vector of slots to a row. */
    public void copyRow(int row, double[] slots) {
        Arrays.fill(slots, 0);
        scatter(row, slots);
    }

    /** y += sign H x, for x by slot and y by row. */
    public void multiply(double sign, Lanes x, Lanes y) {
        byRows.multiply(sign, x, y, 0, 0, pattern.block().length);
    }

    /** The same in a stretch of rows. */
    public void multiply(double sign, Lanes x, Lanes y, int from, int to) {
        byRows.multiply(sign, x, y, 0, from(from), from(to));
    }

    /** The same for one frame. */
    public void multiply(double sign, double[] x, double[] y) {
        multiply(sign, Lanes.of(x), Lanes.of(y));
    }

    /** x = Hᵀy, for y by row and x by slot. */
    public void multiplyTransposed(Lanes y, Lanes x) {
        byColumns.multiply(y, x);
    }

    /** The same for one frame. */
    public void multiplyTransposed(double[] y, double[] x) {
        multiplyTransposed(Lanes.of(y), Lanes.of(x));
    }
}
