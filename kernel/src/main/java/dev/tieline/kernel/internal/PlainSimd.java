package dev.tieline.kernel.internal;

/** The hot loops for one frame, in plain Java. */
final class PlainSimd extends Simd {
    static final Simd INSTANCE = new PlainSimd();

    private PlainSimd() {}

    @Override
    public int width() {
        return 1;
    }

    @Override
    public void load(double[][] frames, double[] scale, double[] lanes, int from, int to) {
        double[] frame = frames[0];
        for (int i = from; i < to; i++) {
            lanes[PAD + i] = frame[i] * scale[i];
        }
    }

    @Override
    public void store(Analysis analysis, double[] x, double[][] states) {
        int[] slot = analysis.slot;
        double[] state = states[0];
        for (int s = 0; s < slot.length; s++) {
            state[s] = x[PAD + slot[s]];
        }
    }

    @Override
    void multiply(BlockMatrix h, double sign, double[] x, double[] y, int from, int to) {
        int[] line = h.pattern.line();
        int[] block = h.pattern.block();
        double[] v = h.value;
        if (h.pattern.complex()) {
            for (int p = from; p < to; p++) {
                addProduct(sign * v[2 * p], sign * v[2 * p + 1], x, PAD + 2 * block[p], y, PAD + 2 * line[p]);
            }
        } else {
            for (int p = from; p < to; p++) {
                int source = PAD + 2 * block[p];
                y[PAD + line[p]] += x[source] * (sign * v[2 * p]) + x[source + 1] * (sign * v[2 * p + 1]);
            }
        }
    }

    @Override
    void multiplyTransposed(BlockMatrix h, double[] y, double[] x, int from, int to) {
        int[] line = h.columns.line();
        int[] closes = h.columns.closes();
        double[] v = h.columnValue;
        boolean complex = h.pattern.complex();
        double first = 0;
        double second = 0;
        for (int p = from; p < to; p++) {
            if (complex) {
                double a = y[PAD + 2 * line[p]];
                double b = y[PAD + 2 * line[p] + 1];
                first += a * v[2 * p] + b * v[2 * p + 1];
                second += b * v[2 * p] - a * v[2 * p + 1];
            } else {
                first += y[PAD + line[p]] * v[2 * p];
                second += y[PAD + line[p]] * v[2 * p + 1];
            }
            if (closes[p] >= 0) {
                x[PAD + 2 * closes[p]] = first;
                x[PAD + 2 * closes[p] + 1] = second;
                first = 0;
                second = 0;
            }
        }
    }

    @Override
    void forward(Factor factor, double[] x, int from, int to) {
        int[] row = factor.pattern.row;
        int[] column = factor.pattern.column;
        double[] l = factor.lower;

        if (factor.complex) {
            for (int p = from; p < to; p++) {
                addProduct(-l[2 * p], -l[2 * p + 1], x, PAD + 2 * column[p], x, PAD + 2 * row[p]);
            }
        } else {
            for (int p = from; p < to; p++) {
                subtractBlock(
                        l[4 * p], l[4 * p + 1], l[4 * p + 2], l[4 * p + 3], x, PAD + 2 * column[p], PAD + 2 * row[p]);
            }
        }
    }

    @Override
    void divide(Factor factor, double[] x, int from, int to) {
        double[] inverse = factor.inverse;
        for (int j = from; j < to; j++) {
            int at = PAD + 2 * j;
            double second = (x[at + 1] - x[at] * inverse[3 * j + 1]) * inverse[3 * j + 2];
            x[at] = x[at] * inverse[3 * j] - second * inverse[3 * j + 1];
            x[at + 1] = second;
        }
    }

    @Override
    void backward(Factor factor, double[] x, int from, int to) {
        int[] row = factor.pattern.row;
        int[] column = factor.pattern.column;
        double[] l = factor.lower;
        if (factor.complex) {
            for (int p = to - 1; p >= from; p--) {
                addProduct(-l[2 * p], l[2 * p + 1], x, PAD + 2 * row[p], x, PAD + 2 * column[p]);
            }
        } else {
            for (int p = to - 1; p >= from; p--) {
                subtractBlock(
                        l[4 * p], l[4 * p + 2], l[4 * p + 1], l[4 * p + 3], x, PAD + 2 * row[p], PAD + 2 * column[p]);
            }
        }
    }

    /** y[to] += (re + j im) x[from]. */
    private static void addProduct(double re, double im, double[] x, int from, double[] y, int to) {
        double a = x[from];
        double b = x[from + 1];
        y[to] += a * re - b * im;
        y[to + 1] += b * re + a * im;
    }

    /** x[to] -= [a b; c d] x[from]. */
    private static void subtractBlock(double a, double b, double c, double d, double[] x, int from, int to) {
        double first = x[from];
        double second = x[from + 1];
        x[to] -= first * a + second * b;
        x[to + 1] -= first * c + second * d;
    }

    @Override
    public void softThreshold(double[] residuals, double lambda, double[] out) {
        for (int i = 0; i < residuals.length; i++) {
            out[i] = residuals[i] - clip(residuals[i], lambda);
        }
    }

    static double clip(double value, double limit) {
        return Math.max(-limit, Math.min(limit, value));
    }

    @Override
    public void clip(double[] r, double[] limit, double[] clipped, double[] objective, int from, int to) {
        double sum = objective[0];
        for (int i = from; i < to; i++) {
            double psi = clip(r[PAD + i], limit[i]);
            sum += psi * (r[PAD + i] - psi * 0.5);
            clipped[PAD + i] = psi;
        }
        objective[0] = sum;
    }

    @Override
    public void slope(
            double[] r,
            double[] q,
            double[] limit,
            double[] step,
            double[] descent,
            double[] curvature,
            int from,
            int to) {
        double first = descent[0];
        double second = curvature[0];
        for (int i = from; i < to; i++) {
            double direction = q[PAD + i];
            double residual = r[PAD + i] - direction * step[0];
            double psi = clip(residual, limit[i]);
            first += psi * direction;
            second += psi == residual ? direction * direction : 0;
        }
        descent[0] = first;
        curvature[0] = second;
    }

    @Override
    public void outlierProduct(
            double[] r, double[] t, double[] limit, double[] weight, double[] sum, int from, int to) {
        double total = sum[0];
        for (int i = from; i < to; i++) {
            total += Math.abs((r[PAD + i] - clip(r[PAD + i], limit[i])) * t[PAD + i]) * weight[i];
        }
        sum[0] = total;
    }

    @Override
    public void combine(double[] a, double[] x, double[] b, double[] y, int from, int to) {
        double timesX = a[0];
        double timesY = b[0];
        for (int i = PAD + from; i < PAD + to; i++) {
            y[i] = x[i] * timesX + y[i] * timesY;
        }
    }

    @Override
    public void dot(double[] x, double[] y, double[] sum, int from, int to) {
        double total = sum[0];
        for (int i = PAD + from; i < PAD + to; i++) {
            total += x[i] * y[i];
        }
        sum[0] = total;
    }

    @Override
    int nextBeyond(double[] r, double bound, int from, int to) {
        for (int i = PAD + from; i < PAD + to; i++) {
            if (!(Math.abs(r[i]) <= bound)) {
                return i - PAD;
            }
        }
        return -1;
    }

    @Override
    public void inlierShares(double[] r, double[] limit, double[] shares, int from, int to) {
        for (int i = from; i < to; i++) {
            double size = Math.abs(r[PAD + i]);
            double share = size > limit[i] ? limit[i] / size : 1;
            shares[PAD + i] = share * share;
        }
    }

    @Override
    void gather(Products products, double[] x, double[] forms, int from, int to) {
        double[] c = products.coefficient();
        for (int p = products.start()[from], end = products.start()[to]; p < end; p++) {
            addProduct(
                    c[2 * p],
                    c[2 * p + 1],
                    x,
                    PAD + products.column()[p],
                    forms,
                    PAD + 2 * (products.product()[p] - from));
        }
    }

    @Override
    void spread(Products products, double[] forms, double[] pull, int from, int to) {
        double[] c = products.coefficient();
        for (int p = products.start()[from], end = products.start()[to]; p < end; p++) {
            addProduct(
                    c[2 * p],
                    -c[2 * p + 1],
                    forms,
                    PAD + 2 * (products.product()[p] - from),
                    pull,
                    PAD + products.column()[p]);
        }
    }

    @Override
    void meet(Products products, Products.Fit fit, int from, int to) {
        PlainProducts.meet(products, fit, from, to);
    }

    @Override
    void meet(Products.Sizes sizes, Products.Fit fit, int from, int to) {
        PlainProducts.meet(sizes, fit, from, to);
    }
}
