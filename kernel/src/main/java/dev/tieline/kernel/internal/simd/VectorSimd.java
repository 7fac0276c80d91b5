package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.LaneArithmetic.SPECIES;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.W;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.get;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.larger;
import static dev.tieline.kernel.internal.simd.Lanes.PAD;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/** The hot loops with one frame in each lane of the processor's widest vectors. */
final class VectorSimd extends Simd {
    private static final LossLoops LOSS = new VectorLossLoops();
    private static final FactorLoops FACTOR = new VectorFactorLoops();
    private static final PhasorLoops PHASOR = new VectorPhasorLoops();
    private static final SharedLoops SHARED = new VectorSharedLoops();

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
    void softThreshold(double[] residuals, double lambda, double[] out) {
        int i = 0;
        for (; i < SPECIES.loopBound(residuals.length); i += W) {
            DoubleVector r = get(residuals, i);
            r.sub(r.min(lambda).max(-lambda)).intoArray(out, i);
        }
        for (; i < residuals.length; i++) {
            out[i] = residuals[i] - PlainArithmetic.clip(residuals[i], -lambda, lambda);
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
        int i = PAD + W * from;
        for (; i + 4 * W <= PAD + W * to; i += 4 * W) {
            DoubleVector most = larger(
                    larger(get(r, i).abs(), get(r, i + W).abs()),
                    larger(get(r, i + 2 * W).abs(), get(r, i + 3 * W).abs()));
            if (!most.compare(VectorOperators.LE, bound).allTrue()) {
                break;
            }
        }
        for (; i < PAD + W * to; i += W) {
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

    @Override
    SharedLoops shared() {
        return SHARED;
    }
}
