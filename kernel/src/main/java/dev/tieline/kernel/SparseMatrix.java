package dev.tieline.kernel;

import dev.tieline.kernel.internal.Checks;
import dev.tieline.kernel.internal.Csr;
import dev.tieline.kernel.internal.Ints;
import java.util.Arrays;
import java.util.Objects;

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
        private final int rows;
        private final int columns;
        private int[] row = new int[16];
        private int[] column = new int[16];
        private double[] value = new double[16];
        private int count;

        private Builder(int rows, int columns) {
            this.rows = rows;
            this.columns = columns;
        }

        /** Adds to an entry; rows and columns count from 0. A zero is stored like any other value. */
        public Builder add(int i, int j, double entry) {
            Objects.checkIndex(i, rows);
            Objects.checkIndex(j, columns);
            if (!Double.isFinite(entry)) {
                throw new IllegalArgumentException(
                        "entry (" + i + ", " + j + ") is " + entry + ", not a finite number");
            }
            if (count == row.length) {
                row = Arrays.copyOf(row, count + count / 2);
                column = Arrays.copyOf(column, row.length);
                value = Arrays.copyOf(value, row.length);
            }
            row[count] = i;
            column[count] = j;
            value[count++] = entry;
            return this;
        }

        /** The matrix of the entries so far. */
        public SparseMatrix build() {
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
            return new SparseMatrix(new Csr(columns, start, Arrays.copyOf(index, kept), Arrays.copyOf(sum, kept)));
        }
    }
}
