package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Trace;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.simd.HuberLoops;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/**
 * Minimises Huber's loss by nonlinear conjugate gradients (Polak-Ribière), one frame a lane, with a factor as the
 * preconditioner: first the cached one, with which the first step is the paper's alternation, then ever more rarely one
 * from {@link IrlsPreconditioner}.
 *
 * <p>Small steps do not mean arrival, so it stops on a duality gap. With ψ the clipped residuals, G = HᵀWH and t =
 * HG⁻¹Hᵀψ, the multipliers ψ - Wt satisfy Hᵀu = 0, and their gap is about |Wt|²/2 + Σ|Wt o| over the outliers o.
 */
final class HuberDescent {
    /** A descent that has not arrived by now is finished sooner by the interior-point method. */
    private static final int MOST_STEPS = 200;

    private static final int MOST_SEARCH_STEPS = 12;
    /** A line search ends when this share of the slope is left. */
    private static final double FLAT = 0.1;

    private final LaneProblem problem;
    private final Simd simd;
    private final Lanes psi;
    private final Lanes q;
    private final Lanes s;
    private final Lanes d;
    private Lanes gradient;
    private Lanes lastGradient;
    private final IrlsPreconditioner reweighting;
    private final double[] descent;
    private final double[] curvature;

    /** A lane each. */
    final double[] objective;

    private final double[] gap;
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
        reweighting = new IrlsPreconditioner(problem, psi);
        descent = lane();
        curvature = lane();
        objective = lane();
        gap = lane();
        iterations = new int[simd.lanes()];
        converged = new boolean[simd.lanes()];
    }

    private double[] lane() {
        return new double[simd.lanes()];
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
        d.clear();
        q.clear();
        Arrays.fill(objective, 0);
        problem.inStretches((from, to) -> HuberLoops.clip(problem.r, limit, psi, objective, from, to));
        Inverse inverse = problem.inverse();
        int interval = reweighting.cost();
        for (int iteration = 0, renewal = interval; ; iteration++) {
            run.check();
            problem.h.multiplyTransposed(psi, gradient);
            boolean fresh = iteration == 0 || iteration == renewal;
            if (iteration == renewal) {
                inverse = reweighting.inverse(limit, converged);
                renewal += ++interval;
            }
            s.copyFrom(gradient);
            inverse.apply(s);
            gradient.dot(s, gamma);
            lastGradient.dot(s, beta);
            for (int k = 0; k < gamma.length; k++) {
                beta[k] = fresh || converged[k] ? 0 : Math.max(0, (gamma[k] - beta[k]) / lastGamma[k]);
                step[k] = fresh ? 1 : Math.max(1, step[k]);
                lastGamma[k] = gamma[k];
            }
            aim(limit, inverse.weights(), beta, step);
            Trace.note(Trace.Measure.GAP, (gap[0] + gamma[0]) / objective[0]);
            boolean done = true;
            for (int k = 0; k < gamma.length; k++) {
                if (!converged[k]) {
                    iterations[k] = iteration;
                    converged[k] = !(gap[k] + gamma[k] > allowedGap.applyAsDouble(objective[k]));
                }
                done &= converged[k];
            }
            if (done || iteration >= Math.min(most, MOST_STEPS)) {
                return;
            }
            search(limit, gamma, step);
            move(limit, step);
            Lanes spare = lastGradient;
            lastGradient = gradient;
            gradient = spare;
        }
    }

    /** Turns the direction d, and q = Hd, towards s; and finds the gap's second term, and the slope at a first step. */
    private void aim(double[] limit, double[] weights, double[] beta, double[] step) {
        Lanes t = psi;
        Arrays.fill(gap, 0);
        Arrays.fill(descent, 0);
        Arrays.fill(curvature, 0);
        problem.inStretches(
                (from, to) -> t.clear(from, to),
                (from, to) -> problem.solver.addProduct(1, s, t, from, to),
                (from, to) -> HuberLoops.outlierProduct(problem.r, t, limit, weights, gap, from, to),
                (from, to) -> q.combine(problem.ones, t, beta, from, to),
                (from, to) -> HuberLoops.slope(problem.r, q, limit, step, descent, curvature, from, to));
        d.combine(problem.ones, s, beta);
    }

    private void move(double[] limit, double[] step) {
        double[] back = Arrays.stream(step).map(length -> -length).toArray();
        problem.x.combine(step, d, problem.ones);
        Arrays.fill(objective, 0);
        problem.inStretches(
                (from, to) -> problem.r.combine(back, q, problem.ones, from, to),
                (from, to) -> HuberLoops.clip(problem.r, limit, psi, objective, from, to));
    }

    /** Newton's method on the slope, which is piecewise linear, kept within a bracket. It starts from the last step. */
    private void search(double[] limit, double[] initialSlope, double[] step) {
        double[] low = lane();
        double[] high = Doubles.filled(step.length, Double.POSITIVE_INFINITY);

        boolean[] found = converged.clone();
        Arrays.setAll(step, k -> found[k] ? 0 : step[k]);
        for (int round = 0; round < MOST_SEARCH_STEPS; round++) {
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
            Arrays.fill(descent, 0);
            Arrays.fill(curvature, 0);
            problem.inStretches(
                    (from, to) -> HuberLoops.slope(problem.r, q, limit, step, descent, curvature, from, to));
        }
        Arrays.setAll(step, k -> found[k] ? step[k] : low[k]);
    }
}
