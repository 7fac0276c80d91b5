package dev.tieline.kernel.internal.simd;

/** Products with a matrix, and substitutions through a factor, that all lanes share. Each is documented where it is called. */
class SharedLoops {
    void multiplyComplex(BlockRows h, double sign, Lanes xLanes, Lanes yLanes, int base, int from, int to) {
        double[] x = xLanes.values;
        double[] y = yLanes.values;
        int[] blockRow = h.blockRow();
        int[] block = h.block();
        double[] v = h.value();
        for (int p = from; p < to; p++) {
            double re = sign * v[2 * p];
            double im = sign * v[2 * p + 1];
            double a = x[2 * block[p]];
            double b = x[2 * block[p] + 1];
            int at = 2 * (blockRow[p] - base);
            y[at] += a * re - b * im;
            y[at + 1] += b * re + a * im;
        }
    }

    void multiplyReal(BlockRows h, double sign, Lanes xLanes, Lanes yLanes, int base, int from, int to) {
        double[] x = xLanes.values;
        double[] y = yLanes.values;
        int[] blockRow = h.blockRow();
        int[] block = h.block();
        double[] v = h.value();
        for (int p = from; p < to; p++) {
            y[blockRow[p] - base] += x[2 * block[p]] * (sign * v[2 * p]) + x[2 * block[p] + 1] * (sign * v[2 * p + 1]);
        }
    }

    void sumComplex(BlockColumns h, Lanes yLanes, Lanes xLanes, int from, int to) {
        double[] y = yLanes.values;
        double[] x = xLanes.values;
        int[] blockRow = h.blockRow();
        int[] closes = h.closes();
        double[] v = h.value();
        double first = 0;
        double second = 0;
        for (int p = from; p < to; p++) {
            double a = y[2 * blockRow[p]];
            double b = y[2 * blockRow[p] + 1];
            first += a * v[2 * p] + b * v[2 * p + 1];
            second += b * v[2 * p] - a * v[2 * p + 1];
            if (closes[p] >= 0) {
                x[2 * closes[p]] = first;
                x[2 * closes[p] + 1] = second;
                first = 0;
                second = 0;
            }
        }
    }

    void sumReal(BlockColumns h, Lanes yLanes, Lanes xLanes, int from, int to) {
        double[] y = yLanes.values;
        double[] x = xLanes.values;
        int[] blockRow = h.blockRow();
        int[] closes = h.closes();
        double[] v = h.value();
        double first = 0;
        double second = 0;
        for (int p = from; p < to; p++) {
            double a = y[blockRow[p]];
            first += a * v[2 * p];
            second += a * v[2 * p + 1];
            if (closes[p] >= 0) {
                x[2 * closes[p]] = first;
                x[2 * closes[p] + 1] = second;
                first = 0;
                second = 0;
            }
        }
    }

    void forwardComplex(Substitution factor, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        int[] row = factor.row();
        int[] column = factor.column();
        double[] l = factor.lower();
        for (int p = from; p < to; p++) {
            double a = x[2 * column[p]];
            double b = x[2 * column[p] + 1];
            int at = 2 * row[p];
            x[at] -= a * l[2 * p] - b * l[2 * p + 1];
            x[at + 1] -= b * l[2 * p] + a * l[2 * p + 1];
        }
    }

    void forwardReal(Substitution factor, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        int[] row = factor.row();
        int[] column = factor.column();
        double[] l = factor.lower();
        for (int p = from; p < to; p++) {
            double a = x[2 * column[p]];
            double b = x[2 * column[p] + 1];
            int at = 2 * row[p];
            x[at] -= a * l[4 * p] + b * l[4 * p + 1];
            x[at + 1] -= a * l[4 * p + 2] + b * l[4 * p + 3];
        }
    }

    void divide(double[] inverse, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        for (int j = from; j < to; j++) {
            double first = x[2 * j];
            double second = (x[2 * j + 1] - first * inverse[3 * j + 1]) * inverse[3 * j + 2];
            x[2 * j] = first * inverse[3 * j] - second * inverse[3 * j + 1];
            x[2 * j + 1] = second;
        }
    }

    void backwardComplex(Substitution factor, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        int[] row = factor.row();
        int[] column = factor.column();
        double[] l = factor.lower();
        for (int p = to - 1; p >= from; p--) {
            double a = x[2 * row[p]];
            double b = x[2 * row[p] + 1];
            int at = 2 * column[p];
            x[at] -= a * l[2 * p] + b * l[2 * p + 1];
            x[at + 1] -= b * l[2 * p] - a * l[2 * p + 1];
        }
    }

    void backwardReal(Substitution factor, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        int[] row = factor.row();
        int[] column = factor.column();
        double[] l = factor.lower();
        for (int p = to - 1; p >= from; p--) {
            double a = x[2 * row[p]];
            double b = x[2 * row[p] + 1];
            int at = 2 * column[p];
            x[at] -= a * l[4 * p] + b * l[4 * p + 2];
            x[at + 1] -= a * l[4 * p + 1] + b * l[4 * p + 3];
        }
    }
}
