package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.LanePlan;
import dev.tieline.kernel.internal.newton.Evaluation;
import dev.tieline.kernel.internal.newton.Iterate;
import dev.tieline.kernel.internal.newton.LocalDamping;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.newton.StepReport;
import dev.tieline.kernel.internal.newton.StepRequest;
import dev.tieline.kernel.internal.newton.StepSolver;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.threads.Workers;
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
    static final int PENALTY_RAISES = 4;

    /** Where the Jacobian is nearly singular, a step larger than this is made again with Levenberg's damping. */
    private static final double LARGEST_STEP = 0.5;

    /** Until some step has overshot, one may be this many times as large: from a flat start, angles have far to go. */
    private static final double FIRST_STEPS = 8;

    /** The damping grows a hundredfold at a time, from a step's standard deviation of 1 to one of 1e-4, and falls tenfold. */
    private static final double DAMPING_GROWTH = 100;

    private static final double LEAST_DAMPING = 1;

    private static final double MOST_DAMPING = 1e8;

    /** Few directions have a curvature that the factor does not know, and each takes about one gradient. */
    private static final int MOST_GRADIENTS = 200;

    /** With less than this share of its Gauss-Newton curvature left, a direction is flat. */
    private static final double CONVEX = 1e-4;

    /** Conjugate gradients end when this share of the step's gain is left. */
    private static final double LEFT = 1e-6;

    private final Iterate iterate;
    private final BlockMatrix h;
    private final Factor factor;
    private final double[] diagonal;
    private final boolean mesh;

    private final StepReport[] reports = StepReport.forLanes(1);

    /** The slots that are pinned, or for nonlinear equations damped; and the error of a Cholesky factor. */
    private int[] held = {};

    private double error;

    /** What poor steps have added to every slot's diagonal. */
    private double damping;

    CarefulSteps(Problem problem, Analysis analysis, Iterate iterate) {
        this.iterate = iterate;
        h = new BlockMatrix(analysis, problem.rows.h().value());
        factor = new Factor(analysis);
        diagonal = new double[analysis.slots()];
        mesh = !LanePlan.suits(analysis);
    }

    /** Takes what the frame's readings determine. */
    void take(Coverage coverage) {
        held = iterate.evaluation == null ? coverage.pins() : coverage.blocks(h.analysis());
        error = coverage.error();
    }

    @Override
    public StepReport[] solve(StepRequest[] requests, Workers workers) {
        StepRequest request = requests[0];
        if (iterate.jacobian.varies()) {
            h.set(iterate.jacobian.values().array());
        }
        reports[0].curvature = 0;
        double before = damping;
        adapt(request.isHeldBack() ? 1 : request.realised());
        solve(request.isFresh() || damping != before, damping, request, workers);
        double largest = request.hasOvershot() ? LARGEST_STEP : FIRST_STEPS * LARGEST_STEP;
        for (double more = Math.max(LEAST_DAMPING, DAMPING_GROWTH * damping);
                more <= MOST_DAMPING && isWild(largest);
                more *= DAMPING_GROWTH) {
            solve(true, more, request, workers);
        }
        // What the least damping would gain is still to do.
        reports[0].mismatch = damping * damping * dot(iterate.step.array(), iterate.step.array()) / LEAST_DAMPING;
        reports[0].accurate = damping == 0;
        return reports;
    }

    /** Levenberg's rule, from the share of its gain that the last step realised; NaN if there was none. */
    private void adapt(double realised) {
        if (iterate.evaluation == null || Double.isNaN(realised)) {
            damping = 0;
        } else if (realised < LocalDamping.POOR) {
            damping = Math.min(MOST_DAMPING, Math.max(LEAST_DAMPING, damping * DAMPING_GROWTH));
        } else if (realised > LocalDamping.GOOD) {
            damping = damping > LEAST_DAMPING ? damping / Math.sqrt(DAMPING_GROWTH) : 0;
        }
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

    private void solve(boolean anew, double everywhere, StepRequest request, Workers workers) {
        double[] step = iterate.step.array();
        boolean pinned = iterate.evaluation == null;
        factor.pin(pinned ? held : new int[0]);
        Arrays.fill(diagonal, everywhere);
        for (int slot : held) {
            diagonal[slot] += pinned ? 0 : request.damping();
        }
        if (usesPanels()) {
            if (anew) {
                factor.compute(h, iterate.weights.array(), diagonal);
            }
            h.multiplyTransposed(iterate.psi, iterate.step);
            factor.solve(step);
        } else {
            iterate.step.setLane(
                    0, factor.computeOrthogonally(h, iterate.weights.array(), diagonal, iterate.psi.array()));
        }
        if (request.wantsCurvature() && iterate.evaluation != null) {
            addCurvature(iterate.evaluation.curvature(iterate.x, iterate.z, iterate.r), workers);
        }
    }

    private void addCurvature(Evaluation.Curvature curvature, Workers workers) {
        double[] step = iterate.step.array();
        double[] rows = new double[h.rows()];
        iterate.step.setLane(0, solve(curvature, iterate.psi.array(), step.clone(), workers));
        double[] product = new double[step.length];
        curvature.addProduct(iterate.psi.array(), step, product);
        reports[0].curvature = dot(step, product);
        curvature.alongRows(step, rows);
        Arrays.setAll(rows, i -> -rows[i] * iterate.weights.array()[i]);
        h.multiplyTransposed(rows, product);
        factor.solve(product);
        iterate.bend(solve(curvature, rows, product, workers));
    }

    /** (JᵀWJ + S)⁻¹Jᵀy, given (JᵀWJ)⁻¹Jᵀy. A direction without positive curvature is followed as Gauss-Newton would, and ends it. */
    private double[] solve(Evaluation.Curvature curvature, double[] y, double[] preconditioned, Workers workers) {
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
            workers.check();
            Arrays.fill(rows, 0);
            h.multiply(1, direction, rows);
            Arrays.setAll(rows, i -> rows[i] * iterate.weights.array()[i]);
            h.multiplyTransposed(rows, product);
            Arrays.setAll(product, s -> product[s] + diagonal[s] * direction[s]);
            double plain = dot(direction, product);
            curvature.addProduct(iterate.psi.array(), direction, product);
            double whole = dot(direction, product);
            boolean convex = whole > CONVEX * plain;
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
        return mesh && error < CheckedFactor.HOPELESS;
    }

    @Override
    public int penaltyRaises() {
        return usesPanels() ? 1 : PENALTY_RAISES;
    }
}
