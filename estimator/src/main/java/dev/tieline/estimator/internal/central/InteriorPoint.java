package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.PrimalDualState;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.estimator.internal.problem.Trace;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Factor;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/**
 * Minimises any {@link Loss} of one frame by Mehrotra's predictor-corrector method. It needs ten or twenty
 * factorizations whatever the data, and ends with a duality gap. A work space with one owner.
 */
final class InteriorPoint {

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
        dx = new double[noDiagonal.length];
        dr = new double[h.rows()];
    }

    /**
     * Moves x, and with it the residuals r, to the minimum.
     *
     * @param base the least-squares factor of the rows that are present
     * @return whether the gap was closed
     */
    boolean minimise(
            CheckedFactor base, Loss loss, double[] x, double[] r, DoubleUnaryOperator allowedGap, int most, Run run) {
        base.copyPinsTo(factor);
        PrimalDualState duals = new PrimalDualState(loss, r);
        for (iterations = 0; !isOptimal(base, duals, r, allowedGap); iterations++) {
            run.check();
            if (iterations >= Math.min(most, MOST_ITERATIONS) || !Double.isFinite(objective)) {
                return false;
            }
            factor.compute(h, duals.newtonWeights(), noDiagonal);
            direction(duals, r, 0);
            if (duals.bounds() > 0) {
                double now = duals.complementarity(0);
                double shrinking = duals.complementarity(Math.min(1, duals.longestStep())) / now;
                direction(duals, r, Math.pow(shrinking, 3) * now / duals.bounds());
            }
            double step = Math.min(1, 0.995 * duals.longestStep());
            duals.advance(step);
            Doubles.addScaled(step, dx, x);
            for (int i = 0; i < h.rows(); i++) {
                r[i] += loss.isAbsent(i) ? 0 : step * dr[i];
            }
        }
        return true;
    }

    private void direction(PrimalDualState duals, double[] r, double mu) {
        duals.rightHandSide(r, mu, dr);
        respond(factor);
        duals.recoverDualStep(dr);
    }

    /** Turns a right-hand side y in dr into dx = G⁻¹Hᵀy and dr = -H dx. */
    private void respond(Factor through) {
        h.multiplyTransposed(dr, dx);
        through.solve(dx);
        Arrays.fill(dr, 0);
        h.multiply(-1, dx, dr);
    }

    private boolean isOptimal(CheckedFactor base, PrimalDualState duals, double[] r, DoubleUnaryOperator allowedGap) {
        PrimalDualState.Optimality optimality = duals.optimality(r);
        objective = optimality.objective();
        Trace.note(Trace.Measure.GAP, optimality.gap() / objective);
        double spare = allowedGap.applyAsDouble(objective) - optimality.gap();
        if (!(spare >= 0 && optimality.violation() <= Tolerances.FEASIBLE)) {
            return false;
        }
        duals.copyMultipliers(dr);
        respond(base.factor());
        for (int i = 0; i < h.rows(); i++) {
            spare -= duals.infeasibility(i, dr[i], r);
        }
        return spare >= 0;
    }
}
