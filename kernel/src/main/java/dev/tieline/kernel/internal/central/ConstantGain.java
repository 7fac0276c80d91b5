package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.newton.Evaluation;
import dev.tieline.kernel.internal.newton.Group;
import dev.tieline.kernel.internal.newton.Iterate;
import dev.tieline.kernel.internal.newton.Newton;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.newton.StoppingTest;
import dev.tieline.kernel.internal.profile.Trace;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.PhasorLoops;
import dev.tieline.kernel.internal.simd.Stretches;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Nonlinear least squares through one factor that all lanes share: that of an earlier frame's gain, or of the first guess. The
 * gradient is exact, so where the steps shrink they end at the exact minimum; and neither a Jacobian nor a factor is formed, so a step
 * costs less than Newton's. Powers and magnitudes do not change when the voltages near them turn together, so the gain is turned with
 * each block. For a robust loss it is a start, and stops once it has chi-square. It has no line search, and leaves a frame to {@link Newton} instead. One owner.
 */
final class ConstantGain {
    /** A step of more than this share of the one before ends it: Newton's steps would cost less than those still to come. */
    private static final double SLOWEST = 0.6;

    /** The same where it can have a fresher factor, which costs about three steps. */
    private static final double SLOW = 0.2;

    /** No first step from an earlier answer is larger; one from the first guess may be twice that. */
    private static final double LARGEST = 1;

    /** Gauss-Newton needs about so many factors from the first guess, so more would save nothing. */
    private static final int MOST_FACTORS = 4;

    /** By lane: whether it has arrived, and twice its objective. */
    final boolean[] arrived;

    final double[] squares;
    private final CentralProblem central;
    private final Group group;
    private final Iterate iterate;
    private final Evaluation evaluation;
    private final Lanes gradient;
    private final Supplier<Gain> own;

    /** The rows that its own factor lacks; null while that is of no use. */
    private int @Nullable [] factoredWithout;

    /** By slot, 1/x₀ for the state x₀ at which the gain was made; empty if it is not to be turned. */
    private final double[] inverse;

    /** By lane: the step's gain, the last step's size, and whether it takes more. */
    private final double[] gain;

    private final double[] size;
    private final boolean[] going;

    private record Gain(BlockMatrix h, Factor factor) {}

    ConstantGain(CentralProblem central, Group group, Evaluation evaluation) {
        this.central = central;
        this.group = group;
        this.evaluation = evaluation;
        iterate = group.newton.iterate;
        own = new Lazy<>(() -> new Gain(
                new BlockMatrix(central.analysis, central.problem.rows.h().value()), new Factor(central.analysis)));
        gradient = iterate.x.simd().allocate(iterate.x.length());
        inverse = new double[Arrays.stream(evaluation.polar()).allMatch(polar -> polar == 1) ? iterate.x.length() : 0];
        squares = new double[group.lanes()];
        gain = new double[group.lanes()];
        size = new double[group.lanes()];
        arrived = new boolean[group.lanes()];
        going = new boolean[group.lanes()];
    }

    /** Whether it suits some equations: rows that each stand alone, that stay as they are, and that determine every state. */
    static boolean suits(CentralProblem central) {
        Problem problem = central.problem;
        return (!problem.options.isRobust() || problem.equations.hasOneForm())
                && problem.equations.followsFrames()
                && !problem.equations.takesAmendments()
                && problem.firm.length == 0
                && !central.factors.complete.factor().isSingular()
                && IntStream.range(0, problem.rows.count()).noneMatch(problem.equations::isJoined);
    }

    /** Factors the gain of a single frame at its present state. */
    void factorAt(Group single) {
        Iterate at = single.newton.iterate;
        at.evaluate(single.newton.losses.leastSquares());
        int[] missing = single.readings.missing[0];
        Gain made = own.get();
        made.h.set(at.jacobian.values().array());
        made.factor.compute(made.h, Doubles.onesExcept(made.h.rows(), missing), new double[at.x.length()]);
        factoredWithout =
                made.factor.pinned() == 0 && single.outcome.coverage[0].undetermined().length == 0 ? missing : null;
        linearisedAt(at.x.array());
    }

    void forget() {
        factoredWithout = null;
    }

    /** Whether its own factor has the lanes' very rows: only those are known to leave no slow direction. */
    boolean canFollow() {
        for (int[] missing : group.readings.missing) {
            if (!Arrays.equals(missing, factoredWithout)) {
                return false;
            }
        }
        return true;
    }

    /** Moves the lanes through its own factor. */
    void follow(Workers workers) {
        if (!descend(own.get().factor, false, workers)) {
            forget();
        }
    }

    /**
     * Moves a single frame without gaps from the first guess, through the factor that showed it observable and a few fresher
     * ones. That saves all that Newton's method must prepare.
     */
    void lead(Workers workers) {
        linearisedAt(central.problem.start);
        Factor factor = central.factors.complete.factor().factor();
        for (int left = MOST_FACTORS; !descend(factor, left > 0, workers) && left > 0; left--) {
            factorAt(group);
            if (factoredWithout == null) {
                break;
            }
            factor = own.get().factor;
        }
        forget();
    }

    private void linearisedAt(double[] state) {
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

    /** Says whether all lanes have arrived. It gives up sooner if it can have a {@code fresher} factor. */
    private boolean descend(Factor factor, boolean fresher, Workers workers) {
        double slowest = fresher ? SLOW : SLOWEST;
        boolean any = false;
        for (int k = 0; k < going.length; k++) {
            going[k] = group.outcome.answered[k] && hasRoom(k);
            arrived[k] = false;
            size[k] = (fresher ? 2 : 1) * LARGEST / slowest;
            any |= going[k];
        }
        iterate.evaluateGradient(evaluation, squares);
        for (boolean first = true; any; first = false) {
            workers.check();
            gradient.copyFrom(iterate.step);
            turn(-1);
            factor.solve(iterate.step);
            turn(1);
            gradient.dot(iterate.step, gain);
            iterate.measure();
            any = false;
            for (int k = 0; k < going.length; k++) {
                any |= judge(k, slowest, first);
            }
            iterate.advance();
            iterate.evaluateGradient(evaluation, squares);
        }
        return Arrays.equals(arrived, group.outcome.answered);
    }

    private boolean hasRoom(int lane) {
        return group.newton.iterations(lane) < central.problem.options.maxIterations();
    }

    /** Sets a lane's path, and says whether it needs more steps after this one. */
    private boolean judge(int k, double slowest, boolean first) {
        double change = iterate.largest(PhasorLoops.CHANGE, k);
        going[k] &= change <= slowest * size[k];
        iterate.setPath(k, going[k] ? 1 : 0, going[k]);
        if (!Double.isFinite(change)) {
            iterate.clearStep(k);
        }
        if (going[k]) {
            Trace.note(Trace.Measure.STEP, change);
            arrived[k] = StoppingTest.hasObjective(gain[k], squares[k] / 2)
                    && (central.problem.options.isRobust()
                            || StoppingTest.isWithin(
                                    central.problem.options, change, first ? Double.POSITIVE_INFINITY : size[k]));
            group.newton.setIterations(k, group.newton.iterations(k) + 1);
            going[k] = hasRoom(k) && !arrived[k];
            size[k] = change;
        }
        return going[k];
    }
}
