package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Factor;
import dev.tieline.kernel.internal.Simd;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/**
 * Minimises any {@link Loss} of one frame by Mehrotra's predictor-corrector method. It needs ten or twenty
 * factorizations whatever the data, and ends with a duality gap. A work space with one owner.
 */
final class InteriorPoint {
    private static final Simd ONE = Simd.single();

    private static final int MOST_ITERATIONS = 100;

    private final BlockMatrix h;
    private final Factor factor;
    private final double[] noDiagonal;
    private final double[] dx;
    private final double[] dr;

    int iterations;
    double objective;

    InteriorPoint(BlockMatrix h) {
        this.h = h;
        factor = new Factor(h.analysis());
        noDiagonal = new double[h.analysis().slots()];
        dx = ONE.allocate(noDiagonal.length);
        dr = ONE.allocate(h.rows());
    }

    /**
     * Moves x, and with it the residuals r, to the minimum; both are single-frame lanes.
     *
     * @param base the least-squares factor of the rows that are present
     * @return whether the gap was closed
     */
    boolean minimise(
            CheckedFactor base, Loss loss, double[] x, double[] r, DoubleUnaryOperator allowedGap, int most, Run run) {
        base.copyPinsTo(factor);
        Barrier barrier = new Barrier(loss, r);
        for (iterations = 0; !isOptimal(base, barrier, r, allowedGap); iterations++) {
            run.check();
            if (iterations >= Math.min(most, MOST_ITERATIONS) || !Double.isFinite(objective)) {
                return false;
            }
            factor.compute(h, barrier.weigh(), noDiagonal);
            direction(barrier, r, 0);
            if (barrier.bounds() > 0) {
                double now = barrier.complementarity(0);
                double shrinking = barrier.complementarity(Math.min(1, barrier.longestStep())) / now;
                direction(barrier, r, Math.pow(shrinking, 3) * now / barrier.bounds());
            }
            double step = Math.min(1, 0.995 * barrier.longestStep());
            barrier.advance(step);
            Doubles.addScaled(step, dx, x);
            for (int i = 0; i < h.rows(); i++) {
                r[Simd.PAD + i] += loss.isAbsent(i) ? 0 : step * dr[Simd.PAD + i];
            }
        }
        return true;
    }

    private void direction(Barrier barrier, double[] r, double mu) {
        barrier.aim(r, mu, dr);
        respond(factor);
        barrier.follow(dr);
    }

    /** Turns forces in dr into dx = G⁻¹Hᵀforce and dr = -H dx. */
    private void respond(Factor through) {
        ONE.multiplyTransposed(h, dr, dx);
        ONE.solve(through, dx);
        Arrays.fill(dr, 0);
        ONE.multiply(h, -1, dx, dr);
    }

    private boolean isOptimal(CheckedFactor base, Barrier barrier, double[] r, DoubleUnaryOperator allowedGap) {
        Barrier.Standing standing = barrier.standing(r);
        objective = standing.objective();
        Trace.note(Trace.Measure.GAP, standing.gap() / objective);
        double spare = allowedGap.applyAsDouble(objective) - standing.gap();
        if (!(spare >= 0 && standing.violation() <= Targets.FEASIBLE)) {
            return false;
        }
        barrier.copyMultipliers(dr);
        respond(base.factor());
        for (int i = 0; i < h.rows(); i++) {
            spare -= barrier.infeasibility(i, dr[Simd.PAD + i], r);
        }
        return spare >= 0;
    }
}
