package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.estimator.internal.problem.Evaluation;
import dev.tieline.estimator.internal.problem.Trace;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.PhasorLoops;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;

/**
 * Nonlinear least squares from a good start, through one factor that all lanes share: that of an earlier frame's gain. The
 * gradient is exact, so where the steps shrink they end at the exact minimum; and neither a Jacobian nor a factor is formed, so a step costs less than Newton's. Powers and magnitudes do not change when the voltages near them turn together, so the gain is turned with each bus. It has no step control, and leaves a frame to {@link Newton} instead. One owner.
 */
final class ConstantGain {
    /** A frame is given up when a step is more than this share of the one before, or larger than LARGEST. */
    private static final double SLOWEST = 0.6;

    private static final double SLOW = 0.2;
    private static final double LARGEST = 1;

    private final Problem problem;
    private final Iterate iterate;
    private final Evaluation evaluation;
    private final Lanes gradient;

    /** By slot, 1/x₀ for the state x₀ at which the gain was made; empty if it is not to be turned. */
    private double[] inverse = {};

    /** By lane: the sum of squares, the step's gain, the last step's size, and whether that step was the last one needed. */
    private final double[] squares;

    private final double[] gain;
    private final double[] size;
    private final boolean[] arrived;
    private final boolean[] going;
    private double slowest;

    ConstantGain(Problem problem, Iterate iterate, Evaluation evaluation) {
        this.problem = problem;
        this.iterate = iterate;
        this.evaluation = evaluation;
        int lanes = iterate.x.simd().lanes();
        gradient = iterate.x.simd().allocate(iterate.x.length());
        squares = new double[lanes];
        gain = new double[lanes];
        size = new double[lanes];
        arrived = new boolean[lanes];
        going = new boolean[lanes];
    }

    /** Takes the state, by slot, at which the gain was made. */
    void linearisedAt(double[] state) {
        inverse = new double[Arrays.stream(evaluation.polar()).allMatch(polar -> polar == 1) ? state.length : 0];
        for (int s = 0; s < inverse.length; s += 2) {
            double squared = state[s] * state[s] + state[s + 1] * state[s + 1];
            inverse[s] = state[s] / squared;
            inverse[s + 1] = -state[s + 1] / squared;
        }
    }

    private void turn(double sign) {
        for (int from = 0; from < inverse.length / 2; from = Stretches.end(from, inverse.length / 2)) {
            gradient.simd()
                    .phasor()
                    .turn(iterate.x, inverse, sign, iterate.step, from, Stretches.end(from, inverse.length / 2));
        }
    }

    /** Closes the open lanes that arrive, with their merits and residuals. It gives up sooner if it can have a {@code fresher} factor. */
    void follow(Factor factor, Descent[] lanes, Descent.Goal goal, boolean fresher, Run run) {
        slowest = fresher ? SLOW : SLOWEST;
        boolean any = false;
        for (int k = 0; k < lanes.length; k++) {
            going[k] = lanes[k].open && lanes[k].iterations < lanes[k].limit;
            arrived[k] = false;
            size[k] = (fresher ? 2 : 1) * LARGEST / slowest;
            any |= going[k];
        }
        int steps = 0;
        for (iterate.evaluateGradient(evaluation, squares);
                any;
                iterate.evaluateGradient(evaluation, squares), steps++) {
            run.check();
            gradient.copyFrom(iterate.step);
            turn(-1);
            factor.solve(iterate.step);
            turn(1);
            gradient.dot(iterate.step, gain);
            iterate.measure();
            any = false;
            for (int k = 0; k < lanes.length; k++) {
                any |= judge(k, lanes[k], goal, steps == 0);
            }
            iterate.advance();
        }
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].merit = squares[k] / 2;
            if (arrived[k]) {
                lanes[k].end(Ending.CONVERGED);
            }
        }
    }

    /** Sets a lane's path, and says whether it needs more steps after this one. */
    private boolean judge(int k, Descent lane, Descent.Goal goal, boolean first) {
        double change = iterate.largest(PhasorLoops.CHANGE, k);
        going[k] &= change <= slowest * size[k];
        iterate.path.set(0, k, going[k] ? 1 : 0);
        iterate.path.set(1, k, going[k] ? 1 : 0);
        if (!Double.isFinite(change)) {
            iterate.step.setLane(k, new double[iterate.step.length()]);
        }
        if (going[k]) {
            Trace.note(Trace.Measure.STEP, change);
            boolean near = Descent.remaining(change, first ? Double.POSITIVE_INFINITY : size[k])
                    <= problem.settings.tolerance() / 2;
            arrived[k] = gain[k] <= Descent.CHI_SQUARE_SHARE * Math.max(squares[k] / 2, 1e-3)
                    && (near || goal == Descent.Goal.CHI_SQUARE);
            going[k] = ++lane.iterations < lane.limit && !arrived[k];
            size[k] = change;
        }
        return going[k];
    }
}
