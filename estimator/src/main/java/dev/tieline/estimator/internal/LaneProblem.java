package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Dropouts;
import dev.tieline.kernel.internal.Simd;
import dev.tieline.kernel.internal.Simd.Action;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One group of frames in lanes: their states and residuals, and the algebra on them with missing rows left out. */
final class LaneProblem {
    final Simd simd;
    final BlockMatrix h;
    /** The states, by slot. */
    final double[] x;
    /** The whitened residuals; zero where a reading is missing. */
    final double[] r;
    /** Each lane's missing rows. */
    final int[][] missing;
    /** For each lane, the correction for missing rows that the factor still contains. */
    final @Nullable Dropouts[] dropouts;

    final double[] ones;
    private final double[] step;
    CheckedFactor factor;

    LaneProblem(Simd simd, CheckedFactor factor) {
        this.simd = simd;
        this.factor = factor;
        h = factor.matrix();
        x = simd.allocate(h.analysis().slots());
        step = simd.allocate(h.analysis().slots());
        r = simd.allocate(h.rows());
        missing = new int[simd.width()][0];
        dropouts = new Dropouts[simd.width()];
        ones = Doubles.filled(simd.width(), 1);
    }

    void inStretches(Action... actions) {
        Simd.inStretches(h.rows(), actions);
    }

    /** Takes these frames, and the last of them in any spare lanes. */
    void load(double[][] frames, double[] scale) {
        int width = simd.width();
        double[][] lanes = new double[width][];
        Arrays.setAll(lanes, k -> frames[Math.min(k, frames.length - 1)]);

        Arrays.fill(dropouts, null);
        IntStream.Builder[] gaps = new IntStream.Builder[width];
        Arrays.setAll(gaps, k -> IntStream.builder());
        inStretches(
                (from, to) -> simd.load(lanes, scale, r, from, to),
                (from, to) -> simd.beyond(r, Double.MAX_VALUE, from, to, (i, k) -> gaps[k].add(i)));
        Arrays.setAll(missing, k -> gaps[k].build().toArray());
        mask(r, 0, h.rows());
    }

    /** Starts a single frame from x = 0. */
    void start(double[] residuals, int[] absent) {
        System.arraycopy(residuals, 0, r, 0, r.length);
        Arrays.fill(x, 0);
        missing[0] = absent;
        mask(r, 0, h.rows());
    }

    /** Empties a lane, so that it is solved from the start. */
    void clear(int lane) {
        for (int i = 0; i < h.rows(); i++) {
            r[simd.at(i, lane)] = 0;
        }
    }

    private void mask(double[] y, int from, int to) {
        for (int k = 0; k < missing.length; k++) {
            int[] rows = missing[k];
            int found = Arrays.binarySearch(rows, from);
            for (int p = found < 0 ? ~found : found; p < rows.length && rows[p] < to; p++) {
                y[simd.at(rows[p], k)] = 0;
            }
        }
    }

    /** y += sign H s in a stretch of rows. */
    void addProduct(double sign, double[] s, double[] y, int from, int to) {
        simd.multiplyRows(h, sign, s, y, from, to);
        mask(y, from, to);
    }

    Inverse inverse() {
        return new Inverse(factor.factor(), factor.weights(), dropouts);
    }

    /** Moves x to the least-squares solution. Each step after the first is iterative refinement. */
    void leastSquares() {
        correct(step, factor.refinements(), (from, to) -> {}, (from, to) -> {});
    }

    /** The same for frames just loaded; then it does two actions to each stretch of the final residuals. */
    void solveLoaded(Action first, Action second) {
        correct(x, factor.refinements(), first, second);
    }

    private void correct(double[] change, int refinements, Action first, Action second) {
        simd.multiplyTransposed(h, r, change);
        inverse().apply(simd, change);
        if (change != x) {
            simd.combine(ones, change, ones, x);
        }
        Action subtract = (from, to) -> addProduct(-1, change, r, from, to);
        if (refinements == 0) {
            inStretches(subtract, first, second);
        } else {
            inStretches(subtract);
            correct(step, refinements - 1, first, second);
        }
    }

    /** Copies a lane of x or r to single-frame lanes. */
    double[] extract(double[] lanes, int lane) {
        double[] values = Simd.single().allocate(simd.length(lanes));
        for (int i = Simd.PAD; i < values.length; i++) {
            values[i] = lanes[simd.at(i - Simd.PAD, lane)];
        }
        return values;
    }

    /** The reverse of {@link #extract}. */
    void insert(double[] values, double[] lanes, int lane) {
        for (int i = Simd.PAD; i < values.length; i++) {
            lanes[simd.at(i - Simd.PAD, lane)] = values[i];
        }
    }
}
