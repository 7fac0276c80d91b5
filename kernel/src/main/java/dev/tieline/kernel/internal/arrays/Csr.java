package dev.tieline.kernel.internal.arrays;

import java.util.Arrays;

/**
 * A real matrix in compressed rows. The arrays are shared, not copied.
 *
 * @param start where each row begins in {@code index} and {@code value}; one longer than there are rows
 * @param index the column of each entry, ascending within a row
 */
public record Csr(int columns, int[] start, int[] index, double[] value) {

    public int rows() {
        return start.length - 1;
    }

    /** The matrix with each row multiplied by its factor; the pattern is shared. */
    public Csr scaleRows(double[] factors) {
        double[] scaled = new double[value.length];
        for (int i = 0; i < rows(); i++) {
            for (int p = start[i]; p < start[i + 1]; p++) {
                scaled[p] = value[p] * factors[i];
            }
        }
        return new Csr(columns, start, index, scaled);
    }

    /** The product of one row with x. */
    public double dot(int row, double[] x) {
        double sum = 0;
        for (int p = start[row]; p < start[row + 1]; p++) {
            sum += value[p] * x[index[p]];
        }
        return sum;
    }

    /** Whether every 2x2 block is [a -b; b a], so that the matrix is a complex one of half the size. */
    public boolean isComplex() {
        if (rows() % 2 != 0 || columns % 2 != 0) {
            return false;
        }
        for (int i = 0; i < rows(); i += 2) {
            if (!mirrors(i, i + 1, -1) || !mirrors(i + 1, i, 1)) {
                return false;
            }
        }
        return true;
    }

    /** Whether each entry of a row recurs in the other row and other column of its block. */
    private boolean mirrors(int row, int other, int oddSign) {
        int q = start[other];
        int end = start[other + 1];
        for (int p = start[row]; p < start[row + 1]; p++) {
            int column = index[p];
            while (q < end && index[q] < (column & ~1)) {
                q++;
            }
            int at = q < end && index[q] != (column ^ 1) ? q + 1 : q;
            double twin = at < end && index[at] == (column ^ 1) ? value[at] : 0;
            if (twin != ((column & 1) == 1 ? oddSign : -oddSign) * value[p]) {
                return false;
            }
        }
        return true;
    }

    /** Whether most entries come with their neighbour in columns 2j and 2j + 1, as a bus's two states do. */
    public boolean hasPairedColumns() {
        long paired = 0;
        for (int i = 0; i < rows(); i++) {
            for (int p = start[i] + 1; p < start[i + 1]; p++) {
                paired += (index[p] ^ 1) == index[p - 1] ? 2 : 0;
            }
        }
        return columns % 2 == 0 && 3 * paired >= 2L * start[rows()];
    }

    /** A row's length. Each block is summed first, so that both rows of a complex one get the same bits, and then the same weight. */
    public double norm(int row) {
        double sum = 0;
        for (int p = start[row]; p < start[row + 1]; p++) {
            double square = value[p] * value[p];
            if (p + 1 < start[row + 1] && index[p + 1] == (index[p] ^ 1)) {
                p++;
                square += value[p] * value[p];
            }
            sum += square;
        }
        return Math.sqrt(sum);
    }

    /** Some rows, in the given order. */
    public Csr select(int[] chosen) {
        int[] newStart = new int[chosen.length + 1];
        for (int k = 0; k < chosen.length; k++) {
            newStart[k + 1] = newStart[k] + start[chosen[k] + 1] - start[chosen[k]];
        }
        Csr some = new Csr(columns, newStart, new int[newStart[chosen.length]], new double[newStart[chosen.length]]);
        for (int k = 0; k < chosen.length; k++) {
            for (int p = start[chosen[k]], q = newStart[k]; q < newStart[k + 1]; p++, q++) {
                some.index[q] = index[p];
                some.value[q] = value[p];
            }
        }
        return some;
    }

    /** The matrix with each row scaled to unit length. */
    public Csr unitRows() {
        double[] factors = new double[rows()];
        Arrays.setAll(factors, i -> norm(i) > 0 ? 1 / norm(i) : 0);
        return scaleRows(factors);
    }
}
