package dev.tieline.kernel;

import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Checks;
import dev.tieline.kernel.internal.LaneSolver;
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
        double[] lanes = single.solver.solution();
        Arrays.fill(lanes, 0);
        for (int step = 0; step <= checked.refinements(); step++) {
            Arrays.fill(single.correction, 0);
            for (int s = 0; s < b.length; s++) {
                single.correction[Simd.PAD + h.analysis().slot(s)] = b[s];
            }
            Arrays.fill(single.residual, 0);
            single.correct(step > 0);
        }
        single.states[0] = x;
        single.simd.store(h.analysis(), lanes, single.states);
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
        final LaneSolver solver;
        final double[][] frames;
        final double[][] states;
        final double[] residual;
        final double[] correction;
        final double[] ones;

        Group(Simd simd) {
            this.simd = simd;
            solver = new LaneSolver(simd, h);
            frames = new double[simd.width()][];
            states = new double[simd.width()][];
            residual = simd.allocate(h.rows());
            correction = simd.allocate(diagonal.length);
            ones = new double[simd.width()];
            Arrays.fill(ones, 1);
        }

        void put(int lane, double[] z, double[] x) {
            check(x);
            Checks.length("z", z.length, h.rows());
            frames[lane] = z;
            states[lane] = x;
        }

        void leastSquares() {
            solver.project(frames, checked.weights());
            simd.solve(checked.factor(), solver.solution());
            for (int step = 0; step < checked.refinements(); step++) {
                Arrays.fill(correction, 0);
                for (int k = 0; k < frames.length; k++) {
                    for (int i = 0; i < frames[k].length; i++) {
                        residual[simd.at(i, k)] = frames[k][i];
                    }
                }
                correct(true);
            }
            simd.store(h.analysis(), solver.solution(), states);
        }

        /** x += G⁻¹(correction + HᵀW(residual - Hx) - cDx); without {@code refining}, x and residual are zero. */
        void correct(boolean refining) {
            double[] x = solver.solution();
            if (refining) {
                int width = simd.width();
                simd.multiply(h, -1, x, residual);
                for (int at = Simd.PAD; at < simd.at(h.rows(), 0); at++) {
                    residual[at] *= checked.weights()[(at - Simd.PAD) / width];
                }
                for (int at = Simd.PAD; at < simd.at(diagonal.length, 0); at++) {
                    correction[at] -= diagonal[(at - Simd.PAD) / width] * x[at];
                }
                simd.multiplyTransposed(h, 0, h.rows(), residual, correction);
            }
            simd.solve(checked.factor(), correction);
            simd.combine(ones, correction, ones, x);
        }
    }
}
