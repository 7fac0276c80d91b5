package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Factor;
import dev.tieline.kernel.internal.Simd;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/**
 * Minimises any {@link Loss} of one frame by Mehrotra's predictor-corrector method (Nocedal and Wright, Numerical
 * Optimization, section 16.6). It needs some tens of factorizations whatever the data, and ends with a duality gap.
 *
 * <p>The conditions are Hᵀu = 0 and r = κu + a - b, where a and b are the multipliers of u's upper and lower bound.
 */
final class InteriorPoint {
    private static final Simd ONE = Simd.single();
    private static final int PAD = Simd.PAD;
    /** Keeps weights finite where κ = 0. It only damps the steps: the conditions that they aim at are exact. */
    private static final double DAMPING = 1e-4;
    /** What a constraint may be broken by, in its whitened units. */
    private static final double FEASIBLE = 1e-8;

    private static final int MOST_ITERATIONS = 150;

    private final BlockMatrix h;
    private final Factor factor;
    private final double[] noDiagonal;
    private final double[] weight;
    private final double[] u;
    private final double[] a;
    private final double[] b;
    private final double[] du;
    private final double[] da;
    private final double[] db;
    private final double[] dx;
    private final double[] dr;
    private Loss loss;

    int iterations;
    double objective;

    InteriorPoint(BlockMatrix h) {
        this.h = h;
        factor = new Factor(h.analysis());
        int rows = h.rows();
        noDiagonal = new double[h.analysis().slots()];
        weight = new double[rows];
        u = new double[rows];
        a = new double[rows];
        b = new double[rows];
        du = new double[rows];
        da = new double[rows];
        db = new double[rows];
        dx = ONE.allocate(noDiagonal.length);
        dr = ONE.allocate(rows);
        loss = Loss.huber(weight);
    }

    /**
     * Moves x, and with it the residuals r, to the minimum; both are single-frame lanes.
     *
     * @param base the least-squares factor of the rows that are present
     * @return whether the gap was closed
     */
    boolean minimise(
            CheckedFactor base,
            Loss rowLoss,
            double[] x,
            double[] r,
            DoubleUnaryOperator allowedGap,
            int most,
            Run run) {
        loss = rowLoss;
        base.copyPinsTo(factor);
        int bounds = start(r);
        for (iterations = 0; !isOptimal(base, r, allowedGap); iterations++) {
            run.check();
            if (iterations >= Math.min(most, MOST_ITERATIONS) || !Double.isFinite(objective)) {
                return false;
            }
            for (int i = 0; i < u.length; i++) {
                double barrier = (a[i] > 0 ? a[i] / above(i) : 0) + (b[i] > 0 ? b[i] / below(i) : 0);
                weight[i] = loss.isAbsent(i) ? 0 : 1 / (Math.max(loss.kappa()[i], DAMPING) + barrier);
            }
            factor.compute(h, weight, noDiagonal);
            Arrays.fill(du, 0);
            direction(r, 0);
            if (bounds > 0) {
                double now = complementarity(0);
                double shrinking = complementarity(Math.min(1, longestStep())) / now;
                direction(r, Math.pow(shrinking, 3) * now / bounds);
            }
            advance(Math.min(1, 0.995 * longestStep()), x, r);
        }
        return true;
    }

    private double above(int i) {
        return loss.upper()[i] - u[i];
    }

    private double below(int i) {
        return u[i] - loss.lower()[i];
    }

    /** Starts inside the bounds, and returns how many are finite. */
    private int start(double[] r) {
        int bounds = 0;
        for (int i = 0; i < u.length; i++) {
            boolean present = !loss.isAbsent(i);
            boolean oneSided = present && loss.lower()[i] == 0;
            a[i] = present && Double.isFinite(loss.upper()[i]) ? 1 + Math.max(0, r[PAD + i]) : 0;
            b[i] = present && Double.isFinite(loss.lower()[i]) ? 1 + Math.max(0, -r[PAD + i]) : 0;
            u[i] = oneSided ? 1 / b[i] : 0;
            bounds += (a[i] > 0 ? 1 : 0) + (b[i] > 0 ? 1 : 0);
        }
        return bounds;
    }

    private boolean isOptimal(CheckedFactor base, double[] r, DoubleUnaryOperator allowedGap) {
        objective = 0;
        double gap = 0;
        double violation = 0;
        for (int i = 0; i < u.length; i++) {
            double residual = r[PAD + i];
            if (loss.isHard(i)) {
                violation = Math.max(violation, loss.violation(i, residual));
                gap += Math.abs(u[i] * residual);
            } else {
                double value = loss.of(i, residual);
                objective += value;
                gap += value + u[i] * (loss.kappa()[i] * u[i] / 2 - residual);
            }
        }
        double allowed = allowedGap.applyAsDouble(objective);
        if (!(gap <= allowed && violation <= FEASIBLE)) {
            return false;
        }
        // The gap is a bound only as far as Hᵀu = 0; what is left of that adds to it, times the residuals.
        System.arraycopy(u, 0, dr, PAD, u.length);
        solveProjected(base.factor());
        Arrays.fill(dr, 0);
        ONE.multiply(h, 1, dx, dr);
        for (int i = 0; i < u.length; i++) {
            gap += loss.isAbsent(i) || loss.isHard(i)
                    ? 0
                    : Math.abs(dr[PAD + i]) * (Math.abs(dr[PAD + i]) + Math.abs(r[PAD + i] - loss.kappa()[i] * u[i]));
        }
        return gap <= allowed;
    }

    /** dx = G⁻¹Hᵀdr. */
    private void solveProjected(Factor through) {
        ONE.multiplyTransposed(h, dr, dx);
        ONE.solve(through, dx);
    }

    /** Newton's step towards products of mu, with the second-order terms of the step that is there. */
    private void direction(double[] r, double mu) {
        for (int i = 0; i < u.length; i++) {
            da[i] = a[i] > 0 ? (mu + da[i] * du[i]) / above(i) : 0;
            db[i] = b[i] > 0 ? (mu - db[i] * du[i]) / below(i) : 0;
            du[i] = weight[i] * (r[PAD + i] - loss.kappa()[i] * u[i] - da[i] + db[i]);
            dr[PAD + i] = u[i] + du[i];
        }
        solveProjected(factor);
        Arrays.fill(dr, 0);
        ONE.multiply(h, -1, dx, dr);
        for (int i = 0; i < u.length; i++) {
            du[i] += weight[i] * dr[PAD + i];
            da[i] = a[i] > 0 ? da[i] - a[i] + a[i] * du[i] / above(i) : 0;
            db[i] = b[i] > 0 ? db[i] - b[i] - b[i] * du[i] / below(i) : 0;
        }
    }

    private double longestStep() {
        double inverse = 0;
        for (int i = 0; i < u.length; i++) {
            if (a[i] > 0) {
                inverse = Math.max(inverse, Math.max(-da[i] / a[i], du[i] / above(i)));
            }
            if (b[i] > 0) {
                inverse = Math.max(inverse, Math.max(-db[i] / b[i], -du[i] / below(i)));
            }
        }
        return 1 / inverse;
    }

    private double complementarity(double step) {
        double sum = 0;
        for (int i = 0; i < u.length; i++) {
            sum += a[i] > 0 ? (a[i] + step * da[i]) * (above(i) - step * du[i]) : 0;
            sum += b[i] > 0 ? (b[i] + step * db[i]) * (below(i) + step * du[i]) : 0;
        }
        return sum;
    }

    private void advance(double step, double[] x, double[] r) {
        for (int i = 0; i < u.length; i++) {
            u[i] += step * du[i];
            a[i] += step * da[i];
            b[i] += step * db[i];
            r[PAD + i] += loss.isAbsent(i) ? 0 : step * dr[PAD + i];
        }
        for (int s = PAD; s < x.length; s++) {
            x[s] += step * dx[s];
        }
    }
}
