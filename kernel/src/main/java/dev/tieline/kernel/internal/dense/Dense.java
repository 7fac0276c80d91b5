package dev.tieline.kernel.internal.dense;

import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.function.DoubleConsumer;
import org.netlib.util.intW;

/**
 * A dense matrix by columns. Large ones go through the BLAS. Small ones stay in Java, where they cost less than a call
 * and threads do not queue for OpenBLAS's buffers.
 */
public record Dense(int rows, int columns, double[] values) {
    /** The multiplications from which the BLAS pays. */
    private static final long LARGE = 40_000;

    public Dense(int rows, int columns) {
        this(rows, columns, new double[Math.multiplyExact(rows, columns)]);
    }

    public static Dense identity(int size, double diagonal) {
        Dense matrix = new Dense(size, size);
        for (int i = 0; i < size; i++) {
            matrix.values[i * size + i] = diagonal;
        }
        return matrix;
    }

    public double get(int row, int column) {
        return values[column * rows + row];
    }

    public void add(int row, int column, double value) {
        values[column * rows + row] += value;
    }

    public Dense copy() {
        return new Dense(rows, columns, values.clone());
    }

    public Dense transposed() {
        Dense result = new Dense(columns, rows);
        for (int j = 0; j < columns; j++) {
            for (int i = 0; i < rows; i++) {
                result.values[i * columns + j] = values[j * rows + i];
            }
        }
        return result;
    }

    /** A copy of some columns. */
    public Dense columns(int[] chosen) {
        Dense result = new Dense(rows, chosen.length);
        for (int j = 0; j < chosen.length; j++) {
            System.arraycopy(values, chosen[j] * rows, result.values, j * rows, rows);
        }
        return result;
    }

    /** Adds sign a b to this matrix, and returns it. */
    public Dense addProduct(double sign, Dense a, Dense b) {
        if ((long) values.length * a.columns >= LARGE) {
            Blas.blas()
                    .dgemm("N", "N", rows, columns, a.columns, sign, a.values, rows, b.values, b.rows, 1, values, rows);
            return this;
        }
        for (int j = 0; j < columns; j++) {
            addColumns(j, 0, a, 0, a.columns, new Factors(sign, b.values, j * b.rows, 1));
        }
        return this;
    }

    public Dense times(Dense right) {
        return new Dense(rows, right.columns).addProduct(1, this, right);
    }

    /** Numbers that lie a stride apart, times a sign. */
    private record Factors(double sign, double[] values, int first, int stride) {
        double get(int k) {
            return sign * values[first + k * stride];
        }
    }

    /** Adds to column j, from a row on, each of some columns times its factor; four at a time, to save loads and stores. */
    private void addColumns(int j, int top, Dense from, int begin, int end, Factors factors) {
        double[] a = from.values;
        if (rows == 1) {
            double even = 0;
            double odd = 0;
            for (int k = begin; k + 1 < end; k += 2) {
                even += factors.get(k) * a[k];
                odd += factors.get(k + 1) * a[k + 1];
            }
            values[j] += even + odd + ((end - begin) % 2 == 0 ? 0 : factors.get(end - 1) * a[end - 1]);
            return;
        }
        int k = begin;
        for (; k + 3 < end; k += 4) {
            double f0 = factors.get(k);
            double f1 = factors.get(k + 1);
            double f2 = factors.get(k + 2);
            double f3 = factors.get(k + 3);
            for (int i = top, at = k * rows + top; i < rows; i++, at++) {
                values[j * rows + i] +=
                        (f0 * a[at] + f1 * a[at + rows]) + (f2 * a[at + 2 * rows] + f3 * a[at + 3 * rows]);
            }
        }
        for (; k < end; k++) {
            double factor = factors.get(k);
            for (int i = top; i < rows; i++) {
                values[j * rows + i] += factor * a[k * rows + i];
            }
        }
    }

    /**
     * The lower Cholesky factor of a symmetric matrix, from its lower triangle. If rounding has made the matrix
     * indefinite, its diagonal is raised until it is not; if that is hopeless, the factor is NaN.
     *
     * @param shifted is told by what share of the largest entry the diagonal was raised, if it was
     */
    public Dense cholesky(DoubleConsumer shifted) {
        double largest = 0;
        for (int i = 0; i < rows; i++) {
            largest = Math.max(largest, get(i, i));
        }
        for (double shift = 0; shift < 10; shift = Math.max(1e-16, 10 * shift)) {
            Dense factor = copy();
            for (int j = 0; j < rows; j++) {
                Arrays.fill(factor.values, j * rows, j * rows + j, 0);
                factor.add(j, j, shift * largest);
            }
            if (factor.factorInPlace()) {
                if (shift > 0) {
                    shifted.accept(shift);
                }
                return factor;
            }
        }
        return new Dense(rows, rows, Doubles.filled(values.length, Double.NaN));
    }

    private boolean factorInPlace() {
        if ((long) values.length * rows >= 3 * LARGE) {
            intW info = new intW(0);
            Blas.lapack().dpotrf("L", rows, values, rows, info);
            return info.val == 0;
        }
        for (int j = 0; j < rows; j++) {
            addColumns(j, j, this, 0, j, new Factors(-1, values, j, rows));
            double root = Math.sqrt(get(j, j));
            if (!(root > 0)) {
                return false;
            }
            for (int i = j; i < rows; i++) {
                values[j * rows + i] /= root;
            }
        }
        return true;
    }

    /** Multiplies this matrix, in place, by the inverse of a lower triangular one or of its transpose; returns it. */
    public Dense divide(Dense lower, boolean transposed) {
        if ((long) values.length * columns >= 2 * LARGE) {
            Blas.blas()
                    .dtrsm(
                            "R",
                            "L",
                            transposed ? "T" : "N",
                            "N",
                            rows,
                            columns,
                            1,
                            lower.values,
                            columns,
                            values,
                            rows);
            return this;
        }
        for (int step = 0; step < columns; step++) {
            int j = transposed ? step : columns - 1 - step;
            if (transposed) {
                addColumns(j, 0, this, 0, j, new Factors(-1, lower.values, j, columns));
            } else {
                addColumns(j, 0, this, j + 1, columns, new Factors(-1, lower.values, j * columns, 1));
            }
            for (int i = 0; i < rows; i++) {
                values[j * rows + i] /= lower.get(j, j);
            }
        }
        return this;
    }

    /** Multiplies this matrix, in place, by the inverse of the matrix with this Cholesky factor; returns it. */
    public Dense solve(Dense lower) {
        return divide(lower, true).divide(lower, false);
    }
}
