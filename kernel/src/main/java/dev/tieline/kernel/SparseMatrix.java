package dev.tieline.kernel;

import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Triplets;
import java.util.Arrays;
import java.util.stream.IntStream;

/** An immutable sparse real matrix. */
public final class SparseMatrix {
    private final Csr csr;

    private SparseMatrix(Csr csr) {
        this.csr = csr;
    }

    /** Starts a matrix of zeros. */
    public static Builder builder(int rows, int columns) {
        if (rows < 0 || columns < 0) {
            throw new IllegalArgumentException("a matrix cannot be " + rows + " by " + columns);
        }
        return new Builder(rows, columns);
    }

    /**
     * A copy of a matrix in compressed sparse rows: row i has the entries from {@code rowStart[i]} up to {@code rowStart[i + 1]}.
     * Within a row they may stand in any order, and those at one place add up.
     */
    public static SparseMatrix ofRows(int columns, int[] rowStart, int[] columnIndex, double[] values) {
        Checks.length("values", values.length, columnIndex.length);
        int rows = rowStart.length - 1;
        if (rows < 0
                || rowStart[0] != 0
                || rowStart[rows] != values.length
                || IntStream.range(0, rows).anyMatch(i -> rowStart[i] > rowStart[i + 1])) {
            throw new IllegalArgumentException("rowStart must rise from 0 to the number of entries, " + values.length);
        }
        Builder builder = builder(rows, columns);
        for (int i = 0; i < rows; i++) {
            for (int p = rowStart[i]; p < rowStart[i + 1]; p++) {
                builder.add(i, columnIndex[p], values[p]);
            }
        }
        return builder.build();
    }

    /** The number of rows. */
    public int rows() {
        return csr.rows();
    }

    /** The number of columns. */
    public int columns() {
        return csr.columns();
    }

    /** The number of stored entries. */
    public int entries() {
        return csr.value().length;
    }

    /** Visits the stored entries by rows, and within a row by columns. */
    public void forEachEntry(EntryVisitor visitor) {
        for (int i = 0; i < rows(); i++) {
            for (int p = csr.start()[i]; p < csr.start()[i + 1]; p++) {
                visitor.visit(i, csr.index()[p], csr.value()[p]);
            }
        }
    }

    /** The product with a vector, in a new array. */
    public double[] times(double[] x) {
        Checks.length("x", x.length, columns());
        double[] product = new double[rows()];
        Arrays.setAll(product, i -> csr.dot(i, x));
        return product;
    }

    Csr csr() {
        return csr;
    }

    /** Receives one entry at a time. */
    @FunctionalInterface
    public interface EntryVisitor {
        /** Takes an entry; rows and columns count from 0. */
        void visit(int row, int column, double value);
    }

    /** Collects entries in any order. Those at one place add up. */
    public static final class Builder {
        private final Triplets entries;

        private Builder(int rows, int columns) {
            entries = new Triplets(rows, columns);
        }

        /** Adds to an entry; rows and columns count from 0. A zero is stored like any other value. */
        public Builder add(int i, int j, double entry) {

            if (!Double.isFinite(entry)) {
                throw new IllegalArgumentException(
                        "entry (" + i + ", " + j + ") is " + entry + ", not a finite number");
            }
            entries.add(i, j, entry);
            return this;
        }

        /** The matrix of the entries so far. */
        public SparseMatrix build() {
            return new SparseMatrix(entries.build());
        }
    }
}
