package dev.tieline.estimator.internal.central;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.LeastSquares;
import dev.tieline.kernel.internal.cholesky.RowDowndate;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One group of frames in lanes, with their least-squares solver. */
final class LaneProblem {
    final Simd simd;
    final BlockMatrix h;
    final LeastSquares solver;
    /** The states, by slot. */
    final Lanes x;
    /** The whitened residuals; zero where a reading is missing. */
    final Lanes r;
    /** Each lane's missing rows. */
    final int[][] missing;

    final @Nullable RowDowndate[] dropouts;
    final double[] ones;

    LaneProblem(Simd simd, CheckedFactor factor) {
        this.simd = simd;
        h = factor.matrix();
        solver = new LeastSquares(simd, factor, true);
        x = solver.x;
        r = solver.r;
        missing = solver.missing;
        dropouts = solver.downdates;
        ones = Doubles.filled(simd.lanes(), 1);
    }

    void inStretches(Stretches.Action... actions) {
        Stretches.forEach(h.rows(), actions);
    }

    /** Takes these frames, and the last of them in any spare lanes. */
    void load(double[][] frames, double[] scale) {
        int width = simd.lanes();
        double[][] lanes = new double[width][];
        Arrays.setAll(lanes, k -> frames[Math.min(k, frames.length - 1)]);

        Arrays.fill(dropouts, null);
        IntStream.Builder[] gaps = new IntStream.Builder[width];
        Arrays.setAll(gaps, k -> IntStream.builder());
        inStretches(
                (from, to) -> r.load(lanes, scale, from, to),
                (from, to) -> r.beyond(Double.MAX_VALUE, from, to, (i, k) -> gaps[k].add(i)));
        Arrays.setAll(missing, k -> gaps[k].build().toArray());
        solver.mask(r, 0, h.rows());
    }

    /** Starts a single frame from x = 0. */
    void start(double[] residuals, int[] absent) {
        r.setLane(0, residuals);
        x.clear();
        missing[0] = absent;
        solver.mask(r, 0, h.rows());
    }

    /** Empties a lane, so that it is solved from the start. */
    void clear(int lane) {
        for (int i = 0; i < h.rows(); i++) {
            r.set(i, lane, 0);
        }
    }

    Inverse inverse() {
        return new Inverse(solver.factor.factor(), solver.factor.weights(), dropouts);
    }
}
