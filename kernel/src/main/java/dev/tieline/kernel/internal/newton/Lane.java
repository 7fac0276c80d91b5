package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Options;

/** One frame's course through {@link Newton}, which alone drives it: whether it is under way, and what its last steps suggest for the next. */
final class Lane {
    /** Of each multiplier, between these shares are distrusted: the least keeps an outlier's weight from vanishing. */
    private static final double LEAST_DISTRUST = 1e-5;

    private static final double MOST_DISTRUST = 0.1;

    /** The distrust is this many times the excess's share of the loss, so that it fades as the minimum comes near. */
    private static final double DISTRUST_PER_EXCESS = 10;

    /** A step under GOOD of its length was misled, as a few rows without weight can make it; under OVERSHOT it was far too long. */
    private static final double GOOD = 0.5;

    private static final double OVERSHOT = 0.3;

    /** One misled step multiplies the distrust by at most the reciprocal of this. */
    private static final double SHORTEST_COUNTED = 0.01;

    /** Least squares keeps its factor while steps are under this size, and shrink by this rate: the Jacobian has then barely changed. */
    private static final double SMALL_STEP = 0.2;

    private static final double FAST_RATE = 0.3;

    /** After so many steps that curvature has cut short, second derivatives do better. */
    private static final int MOST_CUT_SHORT = 10;

    /** Absolute values get this many times the patience: their tolerance is far tighter, and their minimum flatter. */
    private static final int ABSOLUTE_PATIENCE = 10;

    /** Firm rows lag if a step leaves this share of their violation, while they cost over MATERIAL of its gain. */
    private static final double LAGGING = 0.1;

    private static final double MATERIAL = 0.01;

    /** A step whose slope is this share of the allowed gap has nothing to gain, whatever its length. */
    private static final double NO_GAIN = 1e-6;

    final Options options;
    final boolean linear;
    final Sums sums;
    final LineSearch search;
    final StoppingTest test;
    final StepRequest request = new StepRequest(this);
    private boolean open;
    private Ending ending = Ending.CONVERGED;
    private int iterations;
    private double leastDistrust;
    private double distrust;
    private boolean overshot;
    private double lastViolation;
    private double realised;

    Lane(Options options, boolean linear, int rows, Sums sums, double noise, double violationFactor) {
        this.options = options;
        this.linear = linear;
        this.sums = sums;
        search = new LineSearch(linear, noise);
        test = new StoppingTest(options, linear, rows, noise, violationFactor);
    }

    void begin(boolean wanted, Goal goal) {
        search.begin();
        test.begin(goal);
        leastDistrust = 0;
        overshot = false;
        open = wanted;
        if (open && iterations >= options.maxIterations()) {
            end(Ending.ITERATION_LIMIT);
        }
    }

    void end(Ending how) {
        open = false;
        ending = how;
    }

    /** Readies the request, and returns the share of each multiplier that the step's weights distrust. */
    double prepare(Loss loss, boolean fresh, boolean quadratic) {
        request.update(loss, fresh, quadratic);
        lastViolation = sums.violation();
        double byExcess =
                Math.min(MOST_DISTRUST, DISTRUST_PER_EXCESS * test.excess() / (sums.capped() + Double.MIN_NORMAL));
        distrust = Math.max(Math.max(LEAST_DISTRUST, leastDistrust), byExcess);
        return distrust;
    }

    /** Counts a step that was solved for. */
    void count(StepReport report) {
        iterations += report.iterations;
        if (report.failure != null) {
            end(report.failure);
        }
    }

    /** Learns from the step that was taken, and ends the lane if the stopping test says so. */
    void judge(Loss loss, StepReport report) {
        double length = search.length();
        realised = search.realised(sums.merit());
        overshot |= length < OVERSHOT;
        leastDistrust = length < GOOD
                ? Math.min(MOST_DISTRUST, distrust / Math.max(length, SHORTEST_COUNTED))
                : leastDistrust / 2;
        Ending verdict = test.judge(loss.norm, search, sums, request, report);
        if (verdict != null) {
            end(verdict);
        }
    }

    /** Whether Gauss-Newton's steps are doing so badly that it is better to start again with second derivatives. */
    boolean isHopeless(Loss loss) {
        int patience = loss.isAbsolute() ? ABSOLUTE_PATIENCE : 1;
        return !linear
                && test.goal() != Goal.ROUGH
                && (test.cutShort() > MOST_CUT_SHORT * patience || search.steps() > StoppingTest.MOST_STEPS * patience);
    }

    /** Whether least squares converges fast enough through the last factor. */
    boolean keepsFactor() {
        return search.size() < SMALL_STEP && search.size() < FAST_RATE * search.lastSize() && search.length() > GOOD;
    }

    /** Whether the firm rows come nearer so slowly that their penalty is too small. */
    boolean needsFirmness() {
        double allowed = request.allowedGap();
        return (search.length() > GOOD || search.slope() <= allowed * NO_GAIN)
                && sums.unmet() > MATERIAL * search.slope()
                && (test.isSettled() || test.gap() <= StepRequest.CLOSING * allowed)
                && test.isViolated(sums)
                && sums.violation() > LAGGING * lastViolation;
    }

    /** Whether the augmented Lagrangian of absolute values is minimised well enough for its multipliers to move. */
    boolean needsShift() {
        return test.excess() <= Math.max(sums.smoothing(), request.allowedGap() / 2);
    }

    boolean isOpen() {
        return open;
    }

    Ending ending() {
        return ending;
    }

    double realised() {
        return realised;
    }

    boolean hasOvershot() {
        return overshot;
    }

    /** Those of the frame so far, in all its minimisations. */
    int iterations() {
        return iterations;
    }

    void setIterations(int spent) {
        iterations = spent;
    }
}
