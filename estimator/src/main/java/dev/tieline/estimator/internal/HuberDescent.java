package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Simd;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/**
 * Minimises Huber's loss by nonlinear conjugate gradients (Polak-Ribière), one frame a lane, with the cached factor as
 * the preconditioner. The paper's alternation is the first step of this, repeated.
 *
 * <p>Small steps do not mean arrival, so it stops on a duality gap. With ψ the clipped residuals and t = HG⁻¹Hᵀψ, the
 * multipliers ψ - t satisfy Hᵀu = 0, and their gap is about |t|²/2 + Σ|t o| over the outliers o.
 */
final class HuberDescent {
    /** A descent that has not arrived by now is finished sooner by the interior-point method. */
    private static final int MOST_STEPS = 200;

    private static final int MOST_SEARCH_STEPS = 12;
    /** A line search ends when this share of the slope is left. */
    private static final double FLAT = 0.1;

    private final LaneProblem problem;
    private final Simd simd;
    private final double[] psi;
    private final double[] q;
    private final double[] s;
    private final double[] d;
    private double[] gradient;
    private double[] lastGradient;

    /** A lane each. */
    final double[] objective;

    final double[] gap;
    final int[] iterations;
    final boolean[] converged;

    HuberDescent(LaneProblem problem) {
        this.problem = problem;
        simd = problem.simd;
        int slots = problem.h.analysis().slots();
        psi = simd.allocate(problem.h.rows());
        q = simd.allocate(problem.h.rows());
        s = simd.allocate(slots);
        d = simd.allocate(slots);
        gradient = simd.allocate(slots);
        lastGradient = simd.allocate(slots);
        objective = lane();
        gap = lane();
        iterations = new int[simd.width()];
        converged = new boolean[simd.width()];
    }

    private double[] lane() {
        return new double[simd.width()];
    }

    /**
     * Descends from the problem's present state.
     *
     * @param limit each row's threshold
     * @param allowedGap the gap to stop at, for an objective
     */
    void minimise(double[] limit, DoubleUnaryOperator allowedGap, int most, Run run) {
        double[] gamma = lane();
        double[] lastGamma = lane();
        double[] beta = lane();
        double[] step = problem.ones.clone();
        Arrays.fill(converged, false);
        Arrays.fill(d, 0);
        Arrays.fill(q, 0);
        for (int iteration = 0; ; iteration++) {
            run.check();
            simd.clip(problem.r, limit, psi, objective);
            simd.multiplyTransposed(problem.h, psi, gradient);
            System.arraycopy(gradient, 0, s, 0, s.length);
            problem.solve(s);
            simd.dot(gradient, s, gamma);
            simd.dot(lastGradient, s, beta);
            double[] t = psi;
            Arrays.fill(t, 0);
            problem.addProduct(1, s, t);
            simd.outlierProduct(problem.r, t, limit, gap);
            boolean done = true;
            for (int k = 0; k < gamma.length; k++) {
                if (!converged[k]) {
                    gap[k] += gamma[k];
                    iterations[k] = iteration;
                    converged[k] = !(gap[k] > allowedGap.applyAsDouble(objective[k]));
                }
                done &= converged[k];
                beta[k] = iteration == 0 || converged[k] ? 0 : Math.max(0, (gamma[k] - beta[k]) / lastGamma[k]);
                lastGamma[k] = gamma[k];
            }
            if (done || iteration >= Math.min(most, MOST_STEPS)) {
                return;
            }
            simd.combine(problem.ones, s, beta, d);
            simd.combine(problem.ones, t, beta, q);
            search(limit, gamma, step);
            simd.combine(step, d, problem.ones, problem.x);
            simd.combine(Arrays.stream(step).map(length -> -length).toArray(), q, problem.ones, problem.r);
            double[] spare = lastGradient;
            lastGradient = gradient;
            gradient = spare;
        }
    }

    /** Newton's method on the slope, which is piecewise linear, kept within a bracket. It starts from the last step. */
    private void search(double[] limit, double[] initialSlope, double[] step) {
        double[] low = lane();
        double[] high = Doubles.filled(step.length, Double.POSITIVE_INFINITY);
        double[] descent = lane();
        double[] curvature = lane();
        boolean[] found = converged.clone();
        Arrays.setAll(step, k -> found[k] ? 0 : Math.max(1, step[k]));
        for (int round = 0; round < MOST_SEARCH_STEPS; round++) {
            simd.slope(problem.r, q, limit, step, descent, curvature);
            boolean done = true;
            for (int k = 0; k < step.length; k++) {
                if (found[k]) {
                    continue;
                }
                (descent[k] > 0 ? low : high)[k] = step[k];
                double newton = step[k] + descent[k] / curvature[k];
                boolean inside = newton >= low[k] && newton <= Math.min(high[k], 8 * step[k]);
                found[k] = inside && Math.abs(descent[k]) <= FLAT * initialSlope[k];
                step[k] = inside ? newton : Math.min(8 * step[k], (low[k] + high[k]) / 2);
                done &= found[k];
            }
            if (done) {
                return;
            }
        }
        Arrays.setAll(step, k -> found[k] ? step[k] : low[k]);
    }
}
