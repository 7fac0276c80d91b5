package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.newton.Descent;
import dev.tieline.estimator.internal.newton.Iterate;
import dev.tieline.estimator.internal.newton.Problem;
import dev.tieline.estimator.internal.newton.StepSolver;
import dev.tieline.estimator.internal.problem.Evaluation;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.LanePlan;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The steps of one frame that the lanes cannot take. It factors by Givens rotations, so that weights may be far apart, or by
 * dense panels where the grid is a mesh.
 *
 * <p>Where Gauss-Newton struggles, it adds the second derivatives S: large residuals, a minimum at which the Jacobian is
 * singular, and an ammeter without current all need them. It then solves (JᵀWJ + S) d = Jᵀψ by conjugate gradients through
 * the factor, and bends the path to x + td + t²c, where c makes up for the rows' own curvature (geodesic acceleration).
 */
final class CarefulSteps implements StepSolver {
    /** 100 to this power is what Givens rotations add to the range of the weights. */
    static final int HEADROOM = 4;

    /** Where the Jacobian is nearly singular, a step larger than this is made again with Levenberg's damping. */
    private static final double LARGEST_STEP = 0.5;

    private static final double LEAST_DAMPING = 1;
    private static final double MOST_DAMPING = 1e8;

    private static final int MOST_GRADIENTS = 200;

    /** Conjugate gradients end when this share of the step's gain is left. */
    private static final double LEFT = 1e-6;

    private final Iterate iterate;
    private final BlockMatrix h;
    private final Factor factor;
    private final double[] diagonal;
    private final boolean mesh;

    /** Of the one lane. */
    private final int[][] held;

    private final double[] errors;

    CarefulSteps(Problem problem, Analysis analysis, Iterate iterate, int[][] held, double[] errors) {
        this.iterate = iterate;
        this.held = held;
        this.errors = errors;
        h = new BlockMatrix(analysis, problem.rows.h().value());
        factor = new Factor(analysis);
        diagonal = new double[analysis.slots()];
        mesh = !LanePlan.suits(analysis);
    }

    @Override
    public void solve(boolean anew, Descent[] lanes, Run run) {
        if (iterate.jacobian.varies()) {
            h.set(iterate.jacobian.values().array());
        }
        solve(anew, 0, lanes[0], run);
        for (double damping = LEAST_DAMPING;
                damping <= MOST_DAMPING && isWild(lanes[0].overshot ? LARGEST_STEP : 8 * LARGEST_STEP);
                damping *= 100) {
            solve(true, damping, lanes[0], run);
        }
        lanes[0].iterations++;
    }

    /** Whether the step goes beyond where nonlinear equations are like their linearisation. */
    private boolean isWild(double largest) {
        double[] polar = iterate.evaluation == null ? new double[0] : iterate.evaluation.polar();
        double[] x = iterate.x.array();
        double[] step = iterate.step.array();
        return IntStream.range(0, 2 * polar.length)
                .anyMatch(s -> polar[s / 2] > 0
                        && !(Math.abs(step[s]) <= largest * Math.max(1, Math.abs(x[s & ~1]) + Math.abs(x[s | 1]))));
    }

    private void solve(boolean anew, double everywhere, Descent lane, Run run) {
        double[] step = iterate.step.array();
        boolean pinned = Double.isInfinite(lane.damping());
        factor.pin(pinned ? held[0] : new int[0]);
        Arrays.fill(diagonal, everywhere);
        for (int slot : held[0]) {
            diagonal[slot] += pinned ? 0 : lane.damping();
        }
        if (usesPanels()) {
            if (anew) {
                factor.compute(h, iterate.weights.array(), diagonal);
            }
            h.multiplyTransposed(iterate.u, iterate.step);
            factor.solve(step);
        } else {
            iterate.step.setLane(
                    0, factor.computeOrthogonally(h, iterate.weights.array(), diagonal, iterate.u.array()));
        }
        if (lane.struggles() && iterate.evaluation != null) {
            addCurvature(iterate.evaluation.curvature(iterate.x, iterate.z), lane, run);
        }
    }

    private void addCurvature(Evaluation.Curvature curvature, Descent lane, Run run) {
        double[] step = iterate.step.array();
        double[] rows = new double[h.rows()];
        iterate.step.setLane(0, solve(curvature, iterate.u.array(), step.clone(), run));
        double[] product = new double[step.length];
        curvature.addProduct(iterate.u.array(), step, product);
        lane.curvature = dot(step, product);
        curvature.alongRows(step, rows);
        Arrays.setAll(rows, i -> -rows[i] * iterate.weights.array()[i]);
        h.multiplyTransposed(rows, product);
        factor.solve(product);
        iterate.bend(solve(curvature, rows, product, run));
    }

    /** (JᵀWJ + S)⁻¹Jᵀy, given (JᵀWJ)⁻¹Jᵀy. A direction without positive curvature is followed as Gauss-Newton would, and ends it. */
    private double[] solve(Evaluation.Curvature curvature, double[] y, double[] preconditioned, Run run) {
        double[] residual = new double[preconditioned.length];
        h.multiplyTransposed(y, residual);
        double[] solution = new double[residual.length];
        double[] direction = preconditioned.clone();
        double[] product = new double[residual.length];
        double[] rows = new double[y.length];
        double left = dot(residual, preconditioned);
        if (!(left > 0)) {
            // Beside very firm rows Jᵀy is lost in rounding, which the rotations never form.
            return preconditioned;
        }
        double gain = 0;
        for (int k = 0; k < MOST_GRADIENTS && left > LEFT * gain; k++) {
            run.check();
            Arrays.fill(rows, 0);
            h.multiply(1, direction, rows);
            Arrays.setAll(rows, i -> rows[i] * iterate.weights.array()[i]);
            h.multiplyTransposed(rows, product);
            Arrays.setAll(product, s -> product[s] + diagonal[s] * direction[s]);
            double plain = dot(direction, product);
            curvature.addProduct(iterate.u.array(), direction, product);
            double whole = dot(direction, product);
            boolean convex = whole > 1e-4 * plain;
            Doubles.addScaled(left / (convex ? whole : plain), direction, solution);
            if (!convex) {
                break;
            }
            gain += left * left / whole;
            Doubles.addScaled(-left / whole, product, residual);
            System.arraycopy(residual, 0, preconditioned, 0, residual.length);
            factor.solve(preconditioned);
            double next = dot(residual, preconditioned);
            double share = next / left;
            Arrays.setAll(direction, s -> preconditioned[s] + share * direction[s]);
            left = next;
        }
        return solution;
    }

    private static double dot(double[] a, double[] b) {
        double[] sum = new double[1];
        Lanes.of(a).dot(Lanes.of(b), sum);
        return sum[0];
    }

    private boolean usesPanels() {
        return mesh && errors[0] < CheckedFactor.HOPELESS;
    }

    @Override
    public int headroom() {
        return usesPanels() ? 1 : HEADROOM;
    }
}
