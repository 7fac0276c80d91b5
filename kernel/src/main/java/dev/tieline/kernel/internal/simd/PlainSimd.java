package dev.tieline.kernel.internal.simd;

/** The hot loops for one frame, in plain Java. */
final class PlainSimd extends Simd {
    private static final LossLoops LOSS = new LossLoops();
    private static final FactorLoops FACTOR = new FactorLoops();
    private static final PhasorLoops PHASOR = new PhasorLoops();
    private static final SharedLoops SHARED = new SharedLoops();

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
    void softThreshold(double[] residuals, double lambda, double[] out) {
        for (int i = 0; i < residuals.length; i++) {
            out[i] = residuals[i] - PlainArithmetic.clip(residuals[i], -lambda, lambda);
        }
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

    @Override
    SharedLoops shared() {
        return SHARED;
    }
}
