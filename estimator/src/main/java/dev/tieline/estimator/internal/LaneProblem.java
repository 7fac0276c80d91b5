package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Dropouts;
import dev.tieline.kernel.internal.Simd;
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

    /** Starts from x = 0 with these frames, and the last of them in any spare lanes. */
    void load(double[][] frames, double[] scale) {
        int width = simd.width();
        double[][] lanes = new double[width][];
        Arrays.setAll(lanes, k -> frames[Math.min(k, frames.length - 1)]);
        simd.load(lanes, scale, r);
        Arrays.fill(x, 0);
        Arrays.fill(dropouts, null);
        IntStream.Builder[] gaps = new IntStream.Builder[width];
        Arrays.setAll(gaps, k -> IntStream.builder());
        for (int i = simd.nextBeyond(r, Double.MAX_VALUE, 0); i >= 0; i = simd.nextBeyond(r, Double.MAX_VALUE, i + 1)) {
            for (int k = 0; k < width; k++) {
                if (!Double.isFinite(r[simd.at(i, k)])) {
                    gaps[k].add(i);
                }
            }
        }
        Arrays.setAll(missing, k -> gaps[k].build().toArray());
        mask(r);
    }

    /** Starts a single frame from x = 0. */
    void start(double[] residuals, int[] absent) {
        System.arraycopy(residuals, 0, r, 0, r.length);
        Arrays.fill(x, 0);
        missing[0] = absent;
        mask(r);
    }

    /** Empties a lane, so that it is solved from the start. */
    void clear(int lane) {
        for (int i = 0; i < h.rows(); i++) {
            r[simd.at(i, lane)] = 0;
        }
    }

    private void mask(double[] y) {
        for (int k = 0; k < missing.length; k++) {
            for (int row : missing[k]) {
                y[simd.at(row, k)] = 0;
            }
        }
    }

    /** y += sign H s. */
    void addProduct(double sign, double[] s, double[] y) {
        simd.multiply(h, sign, s, y);
        mask(y);
    }

    /** b = G⁻¹b. */
    void solve(double[] b) {
        simd.forward(factor.factor(), b);
        for (int k = 0; k < dropouts.length; k++) {
            Dropouts correction = dropouts[k];
            if (correction != null) {
                correction.correct(simd, b, k);
            }
        }
        simd.divide(factor.factor(), b);
        simd.backward(factor.factor(), b);
    }

    /** Moves x to the least-squares solution. Each step after the first is iterative refinement. */
    void leastSquares() {
        for (int pass = 0; pass <= factor.refinements(); pass++) {
            simd.multiplyTransposed(h, r, step);
            solve(step);
            simd.combine(ones, step, ones, x);
            addProduct(-1, step, r);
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
