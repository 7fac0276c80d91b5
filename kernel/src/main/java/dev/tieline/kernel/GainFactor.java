package dev.tieline.kernel;

import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.LeastSquares;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;

/**
 * A cached Cholesky factor of G = HᵀWH + cD, with its work space: one thread may use it at a time. Factoring and solving
 * allocate nothing, unless G is singular or nearly so. Solves are refined where conditioning calls for it, towards an error of 1e-9 in states of unit size.
 */
public final class GainFactor {
    private static final double ACCURACY = 1e-9;

    private final BlockMatrix h;
    private final CheckedFactor checked;
    private final double[] diagonal;
    private final Group single;
    private final Group wide;
    private final double[] unit;
    private final int[] places;
    private final Lanes right;
    private boolean computed;

    GainFactor(BlockMatrix h) {
        this.h = h;
        checked = new CheckedFactor(h);
        diagonal = new double[h.analysis().slots()];
        single = new Group(Simd.single(), checked);
        wide = Simd.widest().lanes() == 1 ? single : new Group(Simd.widest(), checked);
        unit = Doubles.filled(h.rows(), 1);
        places = Ints.identity(h.rows());
        right = Simd.single().allocate(diagonal.length);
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
        for (int s = 0; s < b.length; s++) {
            right.set(h.analysis().slot(s), 0, b[s]);
        }
        single.solver.solveGain(right);
        single.states[0] = x;
        h.analysis().store(single.solver.x, single.states);
    }

    /** Writes x = G⁻¹HᵀWz, for z with one value for each row. */
    public void leastSquares(double[] z, double[] x) {
        put(single, 0, z, x);
        solve(single);
    }

    /** Writes x[k] = G⁻¹HᵀWz[k] for each frame k, several frames at a time in the lanes of the processor's vectors. */
    public void leastSquares(double[][] z, double[][] x) {
        Checks.length("x", x.length, z.length);
        int width = wide.frames.length;
        for (int from = 0; from < z.length; from += width) {
            Group group = from + 1 == z.length ? single : wide;
            for (int k = 0; k < group.frames.length; k++) {
                int frame = Math.min(from + k, z.length - 1);
                put(group, k, z[frame], x[frame]);
            }
            solve(group);
        }
    }

    private void check(double[] x) {
        if (!computed) {
            throw new IllegalStateException("there is no factor: call factor, and check that it returns true");
        }
        Checks.length("x", x.length, h.analysis().states());
    }

    /** A solver with the frames and states of its lanes. */
    private record Group(LeastSquares solver, double[][] frames, double[][] states) {
        Group(Simd simd, CheckedFactor factor) {
            this(new LeastSquares(simd, factor, false), new double[simd.lanes()][], new double[simd.lanes()][]);
        }
    }

    private void put(Group group, int lane, double[] z, double[] state) {
        check(state);
        Checks.length("z", z.length, h.rows());
        group.frames[lane] = z;
        group.states[lane] = state;
    }

    private void solve(Group group) {
        group.solver.solveStates(group.frames, unit, places);
        h.analysis().store(group.solver.x, group.states);
    }
}
