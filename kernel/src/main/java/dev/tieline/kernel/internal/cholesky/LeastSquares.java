package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Weighted least squares through a cached factor, one frame a lane: x moves by G⁻¹(HᵀWr - Dx + b), and r by -H times
 * that. The first such step solves; each further one is iterative refinement, and {@link CheckedFactor} says how many are
 * needed. A work space with one owner.
 */
public final class LeastSquares {
    /** The states, by slot. */
    public final Lanes x;

    /** The residuals z - Hx, by row; zero where a reading is missing. */
    public final Lanes r;

    /** Each lane's missing rows, ascending. */
    public final int[][] missing;

    /** For each lane, the correction for missing rows that the factor still contains. */
    public final @Nullable RowDowndate[] downdates;

    /** The factor in use; it may be exchanged for another of the same matrix. */
    public CheckedFactor factor;

    public final BlockMatrix h;
    private final Lanes step;
    private final double[] ones;
    private final double[] lengths;

    /** What is done to each stretch of the residuals, and the step that the first of those takes off. */
    private final Stretches.Action[] actions = {this::subtractStretch, Stretches.Action.NONE, Stretches.Action.NONE};

    private Lanes subtracted;

    /** Wr; null if the rows are whitened, so that every weight is 0 or 1 and D = 0. */
    private final @Nullable Lanes weighted;

    public LeastSquares(Simd simd, CheckedFactor factor, boolean whitened) {
        this.factor = factor;
        h = factor.matrix();
        x = simd.allocate(h.analysis().slots());
        step = simd.allocate(h.analysis().slots());
        subtracted = step;
        r = simd.allocate(h.rows());
        weighted = whitened ? null : simd.allocate(h.rows());
        missing = new int[simd.lanes()][0];
        downdates = new RowDowndate[simd.lanes()];
        ones = Doubles.filled(simd.lanes(), 1);
        lengths = new double[simd.lanes()];
    }

    /** Zeroes the missing rows of a stretch. */
    public void mask(Lanes y, int from, int to) {
        for (int k = 0; k < missing.length; k++) {
            int[] rows = missing[k];
            for (int p = Ints.countBelow(rows, from); p < rows.length && rows[p] < to; p++) {
                y.set(rows[p], k, 0);
            }
        }
    }

    /** y += sign H s in a stretch of rows, but for the missing ones. */
    public void addProduct(double sign, Lanes s, Lanes y, int from, int to) {
        h.multiply(sign, s, y, from, to);
        mask(y, from, to);
    }

    /** b = G⁻¹b through a factor, in each lane without the rows of that lane's downdate. */
    public static void solve(Factor factor, @Nullable RowDowndate[] downdates, Lanes b) {
        factor.substitution().forward(b);
        for (int k = 0; k < downdates.length; k++) {
            RowDowndate correction = downdates[k];
            if (correction != null) {
                correction.correct(b, k);
            }
        }
        factor.substitution().divide(b);
        factor.substitution().backward(b);
    }

    /** Solves for the readings in r; then it does two actions to each stretch of the final residuals. */
    public void solve(Stretches.Action first, Stretches.Action second) {
        subtract(steps(x, r, null), first, second);
    }

    /** Solves for a frame in each lane, and leaves r undefined. {@code unit} is a 1 for each row, and {@code places} its number. */
    public void solveStates(double[][] frames, double[] unit, int[] places) {
        if (weighted != null && factor.refinements() == 0) {
            weighted.load(frames, factor.weights(), places);
            steps(x, weighted, null);
        } else {
            r.load(frames, unit, places);
            steps(x, r, null);
        }
    }

    /** Moves x and r by some length of the step for other whitened residuals, without refinement. */
    public void correct(Lanes residuals, double length) {
        h.multiplyTransposed(residuals, step);
        solve(factor.factor(), downdates, step);
        Arrays.fill(lengths, length);
        x.combine(lengths, step, ones);
        h.multiply(-length, step, r);
        mask(r, 0, h.rows());
    }

    /** x = G⁻¹b, by slot. */
    public void solveGain(Lanes b) {
        r.clear();
        steps(x, r, b);
    }

    /** Takes all steps, the first from zero if it is written to x, and returns the last, which r does not show yet. */
    private Lanes steps(Lanes firstChange, Lanes firstResiduals, @Nullable Lanes b) {
        Lanes change = firstChange;
        for (int left = factor.refinements(); ; left--) {
            gradient(firstResiduals, change);
            if (b != null) {
                change.combine(ones, b, ones);
            }
            solve(factor.factor(), downdates, change);
            if (!change.equals(x)) {
                x.combine(ones, change, ones);
            }
            if (left == 0) {
                return change;
            }
            h.multiply(-1, change, r);
            mask(r, 0, h.rows());
            change = step;
        }
    }

    private void gradient(Lanes residuals, Lanes into) {
        if (weighted != null && !weighted.equals(residuals)) {
            weighted.scale(factor.weights(), residuals);
        }
        h.multiplyTransposed(weighted != null ? weighted : residuals, into);
        for (int s = 0; weighted != null && !into.equals(x) && s < x.length(); s++) {
            for (int k = 0; k < ones.length; k++) {
                into.add(s, k, -factor.diagonal()[s] * x.get(s, k));
            }
        }
    }

    private void subtractStretch(int from, int to) {
        addProduct(-1, subtracted, r, from, to);
    }

    private void subtract(Lanes change, Stretches.Action first, Stretches.Action second) {
        subtracted = change;
        actions[1] = first;
        actions[2] = second;
        Stretches.forEach(h.rows(), actions);
    }
}
