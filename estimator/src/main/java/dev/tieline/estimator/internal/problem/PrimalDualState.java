package dev.tieline.estimator.internal.problem;

import dev.tieline.kernel.internal.arrays.Doubles;

/**
 * The rows' side of a primal-dual interior-point method for any {@link Loss} (Nocedal and Wright, Numerical Optimization,
 * section 16.6). Each Newton step is a least-squares problem, whose weights and right-hand side this supplies.
 *
 * <p>The conditions are Hᵀu = 0 and r = κu + a - b, where a and b are the multipliers of u's upper and lower bound.
 * With the
 * complementarity a (upper - u) = b (u - lower) = μ, eliminating da and db leaves du = w (r - κu - μ/(upper - u) + μ/(u -
 * lower) - H dx), where 1/w = κ + a/(upper - u) + b/(u - lower). Every array has one value for each row.
 */
public final class PrimalDualState {
    /** Stands in for κ = 0 in an absolute value's weight, as 1 does in a constraint's. It only damps the steps: the conditions that they aim at are exact. */
    private static final double DAMPING = 1e-4;

    private final Loss loss;
    /** w. */
    private final double[] weight;

    /** The multiplier of each row. */
    private final double[] u;

    /** The multipliers of its two bounds; zero where a bound is infinite. */
    private final double[] a;

    private final double[] b;

    /** The Newton step of those three. */
    private final double[] du;

    private final double[] da;
    private final double[] db;
    private int bounds;

    /**
     * How near the minimum some residuals are.
     *
     * @param gap the duality gap, which bounds the objective's excess as far as Hᵀu = 0
     * @param violation the sum of the squares by which constraints are broken, in their whitened units
     */
    public record Optimality(double objective, double gap, double violation) {}

    /** Starts inside the bounds. */
    public PrimalDualState(Loss loss, double[] r) {
        this.loss = loss;
        int rows = loss.kappa().length;
        weight = new double[rows];
        u = new double[rows];
        a = new double[rows];
        b = new double[rows];
        du = new double[rows];
        da = new double[rows];
        db = new double[rows];
        for (int i = 0; i < rows; i++) {
            boolean present = !loss.isAbsent(i);
            a[i] = present && Double.isFinite(loss.upper()[i]) ? 1 + Math.max(0, r[i]) : 0;
            b[i] = present && Double.isFinite(loss.lower()[i]) ? 1 + Math.max(0, -r[i]) : 0;
            u[i] = present && loss.lower()[i] == 0 ? 1 / b[i] : 0;
            bounds += (a[i] > 0 ? 1 : 0) + (b[i] > 0 ? 1 : 0);
        }
    }

    /** The number of finite bounds. */
    public int bounds() {
        return bounds;
    }

    private double above(int i) {
        return loss.upper()[i] - u[i];
    }

    private double below(int i) {
        return u[i] - loss.lower()[i];
    }

    /** Begins a step, and returns its weights. */
    public double[] newtonWeights() {
        for (int i = 0; i < u.length; i++) {
            double barrier = (a[i] > 0 ? a[i] / above(i) : 0) + (b[i] > 0 ? b[i] / below(i) : 0);
            weight[i] = loss.isAbsent(i) ? 0 : 1 / ((loss.kappa()[i] == 1 || loss.isHard(i) ? 1 : DAMPING) + barrier);
            du[i] = 0;
        }
        return weight;
    }

    /** The step in x solves HᵀWH dx = Hᵀforce. It aims at products of mu, with the second-order terms of any last step. */
    public void rightHandSide(double[] r, double mu, double[] right) {
        for (int i = 0; i < u.length; i++) {
            da[i] = a[i] > 0 ? (mu + da[i] * du[i]) / above(i) : 0;
            db[i] = b[i] > 0 ? (mu - db[i] * du[i]) / below(i) : 0;
            du[i] = weight[i] * (r[i] - loss.kappa()[i] * u[i] - da[i] + db[i]);
            right[i] = u[i] + du[i];
        }
    }

    /** Completes the step, given the change -H dx in the residuals. */
    public void recoverDualStep(double[] dr) {
        for (int i = 0; i < u.length; i++) {
            du[i] += weight[i] * dr[i];
            da[i] = a[i] > 0 ? da[i] - a[i] + a[i] * du[i] / above(i) : 0;
            db[i] = b[i] > 0 ? db[i] - b[i] - b[i] * du[i] / below(i) : 0;
        }
    }

    /** The reciprocal of the longest step that keeps a row's u within its bounds. */
    private double inverseStepToBound(int i) {
        return du[i] == 0 ? 0 : du[i] > 0 ? du[i] / above(i) : -du[i] / below(i);
    }

    public double longestStep() {
        double most = 0;
        for (int i = 0; i < u.length; i++) {
            double slacks = Math.max(a[i] > 0 ? -da[i] / a[i] : 0, b[i] > 0 ? -db[i] / b[i] : 0);
            most = Math.max(most, Math.max(slacks, inverseStepToBound(i)));
        }
        return 1 / most;
    }

    /** The sum of each bound's distance times its multiplier, after a step of this length. */
    public double complementarity(double step) {
        double sum = 0;
        for (int i = 0; i < u.length; i++) {
            sum += a[i] > 0 ? (a[i] + step * da[i]) * (above(i) - step * du[i]) : 0;
            sum += b[i] > 0 ? (b[i] + step * db[i]) * (below(i) + step * du[i]) : 0;
        }
        return sum;
    }

    public void advance(double step) {
        Doubles.addScaled(step, du, u);
        Doubles.addScaled(step, da, a);
        Doubles.addScaled(step, db, b);
    }

    /**
     * Lets each row go as far as it can, for a caller that takes the whole step in x: then one inexact row holds no other
     * back. Returns what the shortened steps add to the gap, as they spoil Hᵀu = 0.
     */
    public double advanceRowwise(double[] r, double mu) {
        double dualInfeasibility = 0;
        for (int i = 0; i < u.length; i++) {
            double step = Math.min(1, 0.99 / Math.max(inverseStepToBound(i), 1e-9));
            u[i] += step * du[i];
            // A row that was cut short is put back near the central path, or it would stay out of the next steps too.
            a[i] = a[i] > 0 ? Math.max(a[i] + da[i], 0.1 * mu / above(i)) : 0;
            b[i] = b[i] > 0 ? Math.max(b[i] + db[i], 0.1 * mu / below(i)) : 0;
            dualInfeasibility += infeasibility(i, (1 - step) * du[i], r);
        }
        return dualInfeasibility;
    }

    /** What an error in a row's multiplier adds to the gap. */
    public double infeasibility(int i, double error, double[] r) {
        return loss.isAbsent(i)
                ? 0
                : Math.abs(error) * (Math.abs(error) * loss.kappa()[i] + Math.abs(r[i] - loss.kappa()[i] * u[i]));
    }

    public void copyMultipliers(double[] into) {
        System.arraycopy(u, 0, into, 0, u.length);
    }

    public Optimality optimality(double[] r) {
        double objective = 0;
        double gap = 0;

        for (int i = 0; i < u.length; i++) {
            double residual = r[i];
            if (loss.isHard(i)) {

                gap += Math.abs(u[i] * residual);
            } else {
                double value = loss.of(i, residual);
                objective += value;
                gap += value + u[i] * (loss.kappa()[i] * u[i] / 2 - residual);
            }
        }
        return new Optimality(objective, gap, loss.violation(r));
    }
}
