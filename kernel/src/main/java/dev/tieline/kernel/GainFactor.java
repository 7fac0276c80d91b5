package dev.tieline.kernel;

import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Checks;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Simd;
import java.util.Arrays;

/**
 * A cached Cholesky factor of G = HᵀWH + cD, with its work space: one thread may use it at a time. Factoring and solving
 * allocate nothing. Solves are refined where conditioning calls for it, towards an error of 1e-9 in states of unit size.
 */
public final class GainFactor {
    private static final double ACCURACY = 1e-9;

    private final BlockMatrix h;
    private final CheckedFactor checked;
    private final double[] diagonal;
    private final Group single;
    private final Group wide;
    private boolean computed;

    GainFactor(BlockMatrix h) {
        this.h = h;
        checked = new CheckedFactor(h);
        diagonal = new double[h.analysis().slots()];
        single = new Group(Simd.single());
        wide = Simd.widest().width() == 1 ? single : new Group(Simd.widest());
    }

    /**
     * Factors HᵀWH.
     *
     * @param weights W, one for each row, none negative
     * @return whether the factor can solve; if not, see {@link #singularColumn}
     */
    public boolean factor(double[] weights) {
        Arrays.fill(diagonal, 0);
        return compute(weights);
    }

    /**
     * Factors HᵀWH + cD.
     *
     * @param weights W, one for each row, none negative
     * @param d D, one for each column, none negative
     * @return whether the factor can solve; if not, see {@link #singularColumn}
     */
    public boolean factor(double[] weights, double c, double[] d) {
        Checks.length("d", d.length, h.analysis().states());
        Checks.nonNegative("d", d);
        Checks.nonNegative("c", c);
        for (int s = 0; s < d.length; s++) {
            diagonal[h.analysis().slot(s)] = c * d[s];
        }
        return compute(weights);
    }

    private boolean compute(double[] weights) {
        Checks.length("weights", weights.length, h.rows());
        Checks.nonNegative("weights", weights);
        checked.compute(weights, diagonal, ACCURACY);
        computed = !checked.isSingular() && checked.isAccurate();
        return computed;
    }

    /** The column whose pivot vanished first, or -1. With -1 after a failure, G is too ill-conditioned to solve. */
    public int singularColumn() {
        for (int slot = 0; checked.isSingular() && slot < diagonal.length; slot++) {
            if (checked.factor().isPinned(slot)) {
                return h.analysis().state(slot);
            }
        }
        return -1;
    }

    /** Writes x = G⁻¹b; both have one value for each column, and may be one array. */
    public void solve(double[] b, double[] x) {
        check(x);
        Checks.length("b", b.length, x.length);
        Arrays.fill(single.x, 0);
        for (int step = 0; step <= checked.refinements(); step++) {
            Arrays.fill(single.y, 0);
            single.gradient(step > 0);
            for (int s = 0; s < b.length; s++) {
                single.correction[Simd.PAD + h.analysis().slot(s)] += b[s];
            }
            single.correct();
        }
        single.states[0] = x;
        single.simd.store(h.analysis(), single.x, single.states);
    }

    /** Writes x = G⁻¹HᵀWz, for z with one value for each row. */
    public void leastSquares(double[] z, double[] x) {
        single.put(0, z, x);
        single.leastSquares();
    }

    /** Writes x[k] = G⁻¹HᵀWz[k] for each frame k, several frames at a time in the lanes of the processor's vectors. */
    public void leastSquares(double[][] z, double[][] x) {
        Checks.length("x", x.length, z.length);
        int width = wide.simd.width();
        for (int from = 0; from < z.length; from += width) {
            Group group = from + 1 == z.length ? single : wide;
            for (int k = 0; k < group.simd.width(); k++) {
                int frame = Math.min(from + k, z.length - 1);
                group.put(k, z[frame], x[frame]);
            }
            group.leastSquares();
        }
    }

    private void check(double[] x) {
        if (!computed) {
            throw new IllegalStateException("there is no factor: call factor, and check that it returns true");
        }
        Checks.length("x", x.length, h.analysis().states());
    }

    private final class Group {
        final Simd simd;
        final double[][] frames;
        final double[][] states;
        final double[] y;
        final double[] x;
        final double[] correction;
        final double[] ones;

        Group(Simd simd) {
            this.simd = simd;
            frames = new double[simd.width()][];
            states = new double[simd.width()][];
            y = simd.allocate(h.rows());
            x = simd.allocate(diagonal.length);
            correction = simd.allocate(diagonal.length);
            ones = Doubles.filled(simd.width(), 1);
        }

        void put(int lane, double[] z, double[] state) {
            check(state);
            Checks.length("z", z.length, h.rows());
            frames[lane] = z;
            states[lane] = state;
        }

        void leastSquares() {
            simd.load(frames, checked.weights(), y);
            simd.multiplyTransposed(h, y, x);
            simd.solve(checked.factor(), x);
            for (int step = 0; step < checked.refinements(); step++) {
                for (int k = 0; k < frames.length; k++) {
                    for (int i = 0; i < frames[k].length; i++) {
                        y[simd.at(i, k)] = frames[k][i];
                    }
                }
                gradient(true);
                correct();
            }
            simd.store(h.analysis(), x, states);
        }

        /** correction = HᵀW(y - Hx) - cDx; without {@code refining}, x and y are zero. */
        void gradient(boolean refining) {
            if (!refining) {
                Arrays.fill(correction, 0);
                return;
            }
            simd.multiply(h, -1, x, y);
            for (int at = 0; at < h.rows() * ones.length; at++) {
                y[Simd.PAD + at] *= checked.weights()[at / ones.length];
            }
            simd.multiplyTransposed(h, y, correction);
            for (int at = 0; at < diagonal.length * ones.length; at++) {
                correction[Simd.PAD + at] -= diagonal[at / ones.length] * x[Simd.PAD + at];
            }
        }

        void correct() {
            simd.solve(checked.factor(), correction);
            simd.combine(ones, correction, ones, x);
        }
    }
}
