package dev.tieline.io.internal.matpower;

/**
 * A matrix of a MATPOWER case, by rows.
 *
 * @param lines the line of each row where it was written as a table; else empty
 */
record Matrix(int rows, int columns, double[] values, int[] lines) {
    Matrix(int rows, int columns, double[] values) {
        this(rows, columns, values, new int[0]);
    }

    static Matrix scalar(double value) {
        return new Matrix(1, 1, new double[] {value});
    }

    boolean isScalar() {
        return values.length == 1;
    }

    double get(int row, int column) {
        return values[row * columns + column];
    }

    int line(int row) {
        return row < lines.length ? lines[row] : 0;
    }

    Matrix withValues(double[] others) {
        return new Matrix(rows, columns, others, lines);
    }
}
