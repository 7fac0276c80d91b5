package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.LaneArithmetic.SPECIES;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.W;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.addProduct;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.get;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.subtractBlock;
import static dev.tieline.kernel.internal.simd.Lanes.PAD;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/** The hot loops with one frame in each lane of the processor's widest vectors. */
final class VectorSimd extends Simd {
    private static final LossLoops LOSS = new VectorLossLoops();
    private static final FactorLoops FACTOR = new VectorFactorLoops();
    private static final PhasorLoops PHASOR = new VectorPhasorLoops();

    private static final double[] ZEROS = new double[W];

    @Override
    public int lanes() {
        return W;
    }

    @Override
    void load(double[][] frames, double[] scale, int[] place, double[] lanes, int from, int to) {
        VectorTranspose.load(frames, scale, place, lanes, from, to);
    }

    @Override
    void store(int[] slot, double[] x, double[][] states) {
        VectorTranspose.store(slot, x, states);
    }

    @Override
    void multiply(BlockRows h, double sign, double[] x, double[] y, int base, int from, int to) {
        int[] blockRow = h.blockRow();
        int[] block = h.block();
        double[] v = h.value();
        if (h.complex()) {
            for (int p = from; p < to; p++) {
                addProduct(
                        sign * v[2 * p],
                        sign * v[2 * p + 1],
                        x,
                        PAD + 2 * W * block[p],
                        y,
                        PAD + 2 * W * (blockRow[p] - base));
            }
        } else {
            for (int p = from; p < to; p++) {
                int source = PAD + 2 * W * block[p];
                int at = PAD + W * (blockRow[p] - base);
                DoubleVector sum = get(x, source)
                        .mul(sign * v[2 * p])
                        .add(get(x, source + W).mul(sign * v[2 * p + 1]));
                get(y, at).add(sum).intoArray(y, at);
            }
        }
    }

    @Override
    void multiplyTransposed(BlockColumns h, double[] y, double[] x, int from, int to) {
        if (h.complex()) {
            sumComplex(h.blockRow(), h.closes(), h.value(), y, x, from, to);
        } else {
            sumReal(h.blockRow(), h.closes(), h.value(), y, x, from, to);
        }
    }

    private static void sumComplex(int[] blockRow, int[] closes, double[] v, double[] y, double[] x, int from, int to) {
        DoubleVector first = get(ZEROS, 0);
        DoubleVector second = get(ZEROS, 0);
        for (int p = from; p < to; p++) {
            DoubleVector a = get(y, PAD + 2 * W * blockRow[p]);
            DoubleVector b = get(y, PAD + 2 * W * blockRow[p] + W);
            first = first.add(a.mul(v[2 * p]).add(b.mul(v[2 * p + 1])));
            second = second.add(b.mul(v[2 * p]).sub(a.mul(v[2 * p + 1])));
            if (closes[p] >= 0) {
                first.intoArray(x, PAD + 2 * W * closes[p]);
                second.intoArray(x, PAD + 2 * W * closes[p] + W);
                first = get(ZEROS, 0);
                second = get(ZEROS, 0);
            }
        }
    }

    private static void sumReal(int[] blockRow, int[] closes, double[] v, double[] y, double[] x, int from, int to) {
        DoubleVector first = get(ZEROS, 0);
        DoubleVector second = get(ZEROS, 0);
        for (int p = from; p < to; p++) {
            DoubleVector a = get(y, PAD + W * blockRow[p]);
            first = first.add(a.mul(v[2 * p]));
            second = second.add(a.mul(v[2 * p + 1]));
            if (closes[p] >= 0) {
                first.intoArray(x, PAD + 2 * W * closes[p]);
                second.intoArray(x, PAD + 2 * W * closes[p] + W);
                first = get(ZEROS, 0);
                second = get(ZEROS, 0);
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
                addProduct(-l[2 * p], -l[2 * p + 1], x, PAD + 2 * W * column[p], x, PAD + 2 * W * row[p]);
            }
        } else {
            for (int p = from; p < to; p++) {
                subtractBlock(
                        l[4 * p],
                        l[4 * p + 1],
                        l[4 * p + 2],
                        l[4 * p + 3],
                        x,
                        PAD + 2 * W * column[p],
                        PAD + 2 * W * row[p]);
            }
        }
    }

    @Override
    void divide(double[] inverse, double[] x, int from, int to) {

        for (int j = from; j < to; j++) {
            int at = PAD + 2 * W * j;
            DoubleVector first = get(x, at);
            DoubleVector second =
                    get(x, at + W).sub(first.mul(inverse[3 * j + 1])).mul(inverse[3 * j + 2]);
            first.mul(inverse[3 * j]).sub(second.mul(inverse[3 * j + 1])).intoArray(x, at);
            second.intoArray(x, at + W);
        }
    }

    @Override
    void backward(Substitution factor, double[] x, int from, int to) {
        int[] row = factor.row();
        int[] column = factor.column();
        double[] l = factor.lower();
        if (factor.complex()) {
            for (int p = to - 1; p >= from; p--) {
                addProduct(-l[2 * p], l[2 * p + 1], x, PAD + 2 * W * row[p], x, PAD + 2 * W * column[p]);
            }
        } else {
            for (int p = to - 1; p >= from; p--) {
                subtractBlock(
                        l[4 * p],
                        l[4 * p + 2],
                        l[4 * p + 1],
                        l[4 * p + 3],
                        x,
                        PAD + 2 * W * row[p],
                        PAD + 2 * W * column[p]);
            }
        }
    }

    @Override
    void softThreshold(double[] residuals, double lambda, double[] out) {
        int i = 0;
        for (; i < SPECIES.loopBound(residuals.length); i += W) {
            DoubleVector r = get(residuals, i);
            r.sub(r.min(lambda).max(-lambda)).intoArray(out, i);
        }
        for (; i < residuals.length; i++) {
            out[i] = residuals[i] - PlainSimd.clip(residuals[i], lambda);
        }
    }

    @Override
    void combine(double[] a, double[] x, double[] b, double[] y, int from, int to) {
        DoubleVector timesX = get(a, 0);
        DoubleVector timesY = get(b, 0);
        for (int i = PAD + W * from; i < PAD + W * to; i += W) {
            get(x, i).mul(timesX).add(get(y, i).mul(timesY)).intoArray(y, i);
        }
    }

    @Override
    void dot(double[] x, double[] y, double[] sum, int from, int to) {
        DoubleVector total = get(sum, 0);
        for (int i = PAD + W * from; i < PAD + W * to; i += W) {
            total = total.add(get(x, i).mul(get(y, i)));
        }
        total.intoArray(sum, 0);
    }

    @Override
    int nextBeyond(double[] r, double bound, int from, int to) {
        for (int i = PAD + W * from; i < PAD + W * to; i += W) {
            if (!get(r, i).abs().compare(VectorOperators.LE, bound).allTrue()) {
                return (i - PAD) / W;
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
