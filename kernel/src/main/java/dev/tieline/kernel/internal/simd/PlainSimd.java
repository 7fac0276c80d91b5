package dev.tieline.kernel.internal.simd;

/** The hot loops for one frame, in plain Java. */
final class PlainSimd extends Simd {
    private static final LossLoops LOSS = new PlainLossLoops();
    private static final FactorLoops FACTOR = new PlainFactorLoops();
    private static final PhasorLoops PHASOR = new PlainPhasorLoops();

    static final Simd INSTANCE = new PlainSimd();

    private PlainSimd() {}

    @Override
    public int lanes() {
        return 1;
    }

    @Override
    void load(double[][] frames, double[] scale, int[] place, double[] lanes, int from, int to) {
        double[] frame = frames[0];
        for (int i = from; i < to; i++) {
            lanes[place[i]] = frame[i] * scale[i];
        }
    }

    @Override
    void store(int[] slot, double[] x, double[][] states) {

        double[] state = states[0];
        for (int s = 0; s < slot.length; s++) {
            state[s] = x[slot[s]];
        }
    }

    @Override
    void multiply(BlockRows h, double sign, double[] x, double[] y, int base, int from, int to) {
        int[] blockRow = h.blockRow();
        int[] block = h.block();
        double[] v = h.value();
        if (h.complex()) {
            for (int p = from; p < to; p++) {
                addProduct(sign * v[2 * p], sign * v[2 * p + 1], x, 2 * block[p], y, 2 * (blockRow[p] - base));
            }
        } else {
            for (int p = from; p < to; p++) {
                int source = 2 * block[p];
                y[blockRow[p] - base] += x[source] * (sign * v[2 * p]) + x[source + 1] * (sign * v[2 * p + 1]);
            }
        }
    }

    @Override
    void multiplyTransposed(BlockColumns h, double[] y, double[] x, int from, int to) {
        int[] blockRow = h.blockRow();
        int[] closes = h.closes();
        double[] v = h.value();
        boolean complex = h.complex();
        double first = 0;
        double second = 0;
        for (int p = from; p < to; p++) {
            if (complex) {
                double a = y[2 * blockRow[p]];
                double b = y[2 * blockRow[p] + 1];
                first += a * v[2 * p] + b * v[2 * p + 1];
                second += b * v[2 * p] - a * v[2 * p + 1];
            } else {
                first += y[blockRow[p]] * v[2 * p];
                second += y[blockRow[p]] * v[2 * p + 1];
            }
            if (closes[p] >= 0) {
                x[2 * closes[p]] = first;
                x[2 * closes[p] + 1] = second;
                first = 0;
                second = 0;
            }
        }
    }

    @Override
    void forward(Substitution factor, double[] x, int from, int to) {
        int[] row = factor.row();
        int[] column = factor.column();
        double[] l = factor.lower();

        if (factor.complex()) {
            for (int p = from; p < to; p++) {
                addProduct(-l[2 * p], -l[2 * p + 1], x, 2 * column[p], x, 2 * row[p]);
            }
        } else {
            for (int p = from; p < to; p++) {
                subtractBlock(l[4 * p], l[4 * p + 1], l[4 * p + 2], l[4 * p + 3], x, 2 * column[p], 2 * row[p]);
            }
        }
    }

    @Override
    void divide(double[] inverse, double[] x, int from, int to) {

        for (int j = from; j < to; j++) {
            int at = 2 * j;
            double second = (x[at + 1] - x[at] * inverse[3 * j + 1]) * inverse[3 * j + 2];
            x[at] = x[at] * inverse[3 * j] - second * inverse[3 * j + 1];
            x[at + 1] = second;
        }
    }

    @Override
    void backward(Substitution factor, double[] x, int from, int to) {
        int[] row = factor.row();
        int[] column = factor.column();
        double[] l = factor.lower();
        if (factor.complex()) {
            for (int p = to - 1; p >= from; p--) {
                addProduct(-l[2 * p], l[2 * p + 1], x, 2 * row[p], x, 2 * column[p]);
            }
        } else {
            for (int p = to - 1; p >= from; p--) {
                subtractBlock(l[4 * p], l[4 * p + 2], l[4 * p + 1], l[4 * p + 3], x, 2 * row[p], 2 * column[p]);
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
    void softThreshold(double[] residuals, double lambda, double[] out) {
        for (int i = 0; i < residuals.length; i++) {
            out[i] = residuals[i] - clip(residuals[i], lambda);
        }
    }

    static double clip(double value, double limit) {
        return Math.max(-limit, Math.min(limit, value));
    }

    @Override
    void combine(double[] a, double[] x, double[] b, double[] y, int from, int to) {
        double timesX = a[0];
        double timesY = b[0];
        for (int i = from; i < to; i++) {
            y[i] = x[i] * timesX + y[i] * timesY;
        }
    }

    @Override
    void dot(double[] x, double[] y, double[] sum, int from, int to) {
        double total = sum[0];
        for (int i = from; i < to; i++) {
            total += x[i] * y[i];
        }
        sum[0] = total;
    }

    @Override
    int nextBeyond(double[] r, double bound, int from, int to) {
        for (int i = from; i < to; i++) {
            if (!(Math.abs(r[i]) <= bound)) {
                return i;
            }
        }
        return -1;
    }

    @Override
    public LossLoops loss() {
        return LOSS;
    }

    @Override
    public FactorLoops factor() {
        return FACTOR;
    }

    @Override
    public PhasorLoops phasor() {
        return PHASOR;
    }
}
