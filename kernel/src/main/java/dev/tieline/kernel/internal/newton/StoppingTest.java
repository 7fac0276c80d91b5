package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Options;
import dev.tieline.kernel.internal.problem.Tolerances;
import org.jspecify.annotations.Nullable;

/** Says after each of one lane's steps whether it has reached its {@link Goal}, or never will. Only its own methods change it. */
public final class StoppingTest {
    /** Least squares has its objective after a step that gains no more than this share of it. */
    static final double CHI_SQUARE_SHARE = 1e-5;

    /** Exact readings leave no objective to take a share of, so it counts as at least this. */
    static final double LEAST_OBJECTIVE = 1e-3;

    /** After a step this small, second-order terms are a percent of it, and the linearisation holds. */
    private static final double LINEAR = 0.01;

    /** After a step this small, each current has about its direction. */
    private static final double ROUGH = 0.03;

    /** Gauss-Newton takes about ten steps where it converges at all. A start gets three times that, and any other stage four times. */
    private static final int MOST_STARTING_STEPS = 30;

    static final int MOST_STEPS = 40;

    /** The gap less a step's gain is not exact where a multiplier was clipped. Below this loss, a few such rows could matter. */
    private static final double FEW_ROWS = 1000;

    /** The gap of nonlinear equations is that of their linearisation, so it gets this share of the tolerance. */
    private static final double NONLINEAR_SHARE = 0.5;

    /** Steps are taken to shrink by a rate between these two: one lucky step proves no more, and a stall must still end. */
    private static final double BEST_RATE = 0.25;

    private static final double WORST_RATE = 0.99;

    /** A slope under this share of the merit is far below its rounding. */
    private static final double FLAT = 1e-20;

    /** A step of linear least squares within this of its whole length is exact, and leaves no more than LEFT of its gain. */
    private static final double WHOLE = 0.01;

    private static final double LEFT = 1e-6;

    /** For chi-square, firm rows may miss by a thousand times as much, which is this in their squares. */
    private static final double CHI_SQUARE_VIOLATION = 1e6;

    private final Options options;
    private final boolean linear;
    private final int rows;
    private final double noise;
    private final double allowedViolation;
    private Goal goal = Goal.GAP;
    private double gap;
    private double undone;
    private double excess;
    private boolean settled;
    private int cutShort;
    private int idleSteps;

    /** {@code noise} is as for {@link LineSearch}; firm rows may miss by {@code violationFactor} times the usual. */
    StoppingTest(Options options, boolean linear, int rows, double noise, double violationFactor) {
        this.rows = rows;
        this.options = options;
        this.linear = linear;
        this.noise = noise;
        allowedViolation = violationFactor * violationFactor;
    }

    void begin(Goal wanted) {
        goal = wanted;
        excess = Double.POSITIVE_INFINITY;
        settled = false;
        cutShort = 0;
        idleSteps = 0;
    }

    /** How far the merit may stay above its minimum. */
    double allowedGap(Options.Norm norm, Sums sums) {
        double allowed = goal == Goal.CHI_SQUARE
                ? CHI_SQUARE_SHARE * Math.max(sums.merit(), LEAST_OBJECTIVE)
                : Tolerances.gap(options, norm, sums.capped(), rows);
        return allowed * (linear ? 1 : NONLINEAR_SHARE) + noise * noise;
    }

    /** Takes the duality gap before a step, to which all that its solver left undone is added. */
    void probed(Sums sums, StepReport report) {
        undone = 2 * report.mismatch;
        gap = sums.gap() + undone + Math.abs(report.curvature) / 2;
    }

    /**
     * Judges the step that was taken; null if it must go on.
     *
     * @param after the sums at the state that it led to
     */
    @Nullable
    Ending judge(Options.Norm norm, LineSearch step, Sums after, StepRequest request, StepReport report) {
        double gained = step.base() - after.merit();
        double allowed = allowedGap(norm, after);
        cutShort += !linear && request.isFresh() && step.wasCutShort() ? 1 : 0;
        excess = linear || step.size() < LINEAR ? Math.abs(gap - gained) : gap + Math.abs(gained);
        idleSteps += gap + after.smoothing() <= allowed ? 1 : 0;
        settled = switch (goal) {
            case ROUGH ->
                (report.accurate && step.size() < ROUGH)
                        || gap <= allowed
                        || step.length() == 0
                        || step.steps() > MOST_STEPS;
            case STATE -> hasState(step, after, allowed, request, report);
            case CHI_SQUARE -> {
                boolean exact =
                        linear && request.isFresh() && request.isQuadratic() && Math.abs(step.length() - 1) < WHOLE;
                yield (exact ? LEFT : 1) * step.slope() + report.mismatch <= allowed;
            }
            case GAP ->
                Math.min(gap, Math.max(excess, gap * Math.min(1, FEW_ROWS / after.capped()))) + after.smoothing()
                        <= allowed;
        };
        if (settled
                && (goal == Goal.ROUGH
                        || after.violation()
                                <= allowedViolation * (goal == Goal.CHI_SQUARE ? CHI_SQUARE_VIOLATION : 1))) {
            return Ending.CONVERGED;
        }
        if (report.iterations >= request.iterationsLeft()
                || (goal == Goal.CHI_SQUARE && step.steps() >= MOST_STARTING_STEPS)) {
            return Ending.ITERATION_LIMIT;
        }
        boolean stuck = step.length() == 0 && request.isFresh() && report.mismatch == 0 && (linear || cutShort > 1);
        return stuck && !settled && step.slope() > 0 && gap > allowed ? Ending.STALLED : null;
    }

    private boolean hasState(LineSearch step, Sums after, double allowed, StepRequest request, StepReport report) {
        if (Math.abs(step.slope()) + report.mismatch <= noise * noise + FLAT * step.base()) {
            return true;
        }
        return report.accurate
                && (report.mismatch == 0 || request.allowedError() <= options.tolerance())
                && (isWithin(options, step.size(), step.lastSize()) || isLostInRounding(step))
                && step.slope() <= Math.min(allowed, CHI_SQUARE_SHARE * Math.max(after.merit(), 1) + noise * noise);
    }

    /** A step within the tolerance that does not lower the merit will not shrink either. */
    private boolean isLostInRounding(LineSearch step) {
        return step.wasCutShort() && step.size() <= options.tolerance() / 2;
    }

    /** Whether the steps to come add up to half the tolerance at most, if they shrink as the last one did. */
    public static boolean isWithin(Options options, double size, double lastSize) {
        double rate = Math.max(BEST_RATE, Math.min(WORST_RATE, size / lastSize));
        return size * rate / (1 - rate) <= options.tolerance() / 2;
    }

    /** Whether a step of least squares that gains so much leaves its objective right. */
    public static boolean hasObjective(double gain, double objective) {
        return gain <= CHI_SQUARE_SHARE * Math.max(objective, LEAST_OBJECTIVE);
    }

    Goal goal() {
        return goal;
    }

    /** The duality gap before the last step. */
    double gap() {
        return gap;
    }

    /** The part of that gap which the step's solver left. */
    double undone() {
        return undone;
    }

    /** The merit's excess over its minimum, as far as the last step showed. */
    double excess() {
        return excess;
    }

    /** Whether all but the firm rows have converged. */
    boolean isSettled() {
        return settled;
    }

    boolean isViolated(Sums sums) {
        return sums.violation() > allowedViolation;
    }

    /** The steps that the equations' curvature has cut short. */
    int cutShort() {
        return cutShort;
    }

    /** The steps that had less to gain than the allowed gap. */
    int idleSteps() {
        return idleSteps;
    }
}
