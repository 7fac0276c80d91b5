package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.problem.Loss;

/** What one lane asks of its next step: above all, how exact a solver by areas must be. It follows from the lane's last steps. */
public final class StepRequest {
    /** The share of a step's likely gain that its solver may leave, and the share of the allowed gap that it may always leave. */
    private static final double INEXACT = 0.03;

    private static final double OF_ALLOWED_GAP = 0.1;

    /** No step of a robust loss is expected to gain more than this share of it. */
    private static final double LIKELY_GAIN = 0.05;

    /** A step that was cut to under SHORT may have been a poor one, so the next is this much more exact. */
    private static final double SHORT = 0.1;

    private static final double AFTER_SHORT = 0.01;

    /** While firm rows miss, a step must be right to a percent of that, which is this in their squares. */
    private static final double OF_UNMET = 1e-4;

    /** A step's error may be this share of the last step, but need never be under a third of the tolerance. */
    private static final double OF_LAST_SIZE = 1e-3;

    /** A step may be the last if the excess is within this many allowed gaps: one gains about two digits. */
    static final double CLOSING = 100;

    /** For undetermined states, as if each step in them had a standard deviation of 0.1. */
    public static final double DAMPING = 100;

    /** After so many steps with nothing to gain, that doubles its root with each further one, up to a bound that is as good as pinned. */
    private static final int IDLE_STEPS = 2;

    private static final int MOST_DOUBLINGS = 30;

    private final Lane lane;
    private boolean fresh;
    private boolean quadratic;
    private boolean unitWeights;
    private int iterationsLeft;
    private double allowedGap;
    private double allowedMismatch;
    private double firmMismatch;
    private double allowedError;

    StepRequest(Lane lane) {
        this.lane = lane;
    }

    /** Readies it for a step, through a fresh factor or the last one. */
    void update(Loss loss, boolean freshFactor, boolean isQuadratic) {
        Sums sums = lane.sums;
        LineSearch last = lane.search;
        fresh = freshFactor;
        quadratic = isQuadratic;
        unitWeights = loss.isLeastSquares() && loss.shifting == null;
        iterationsLeft = lane.options.maxIterations() - lane.iterations();
        allowedGap = lane.test.allowedGap(loss.norm, sums);
        boolean robust = goal() == Goal.GAP;
        double gain = lane.linear && !robust
                ? 0
                : Math.min(lane.test.excess(), robust ? LIKELY_GAIN * sums.capped() : sums.merit());
        double floor = robust ? allowedGap : Math.min(allowedGap, StoppingTest.CHI_SQUARE_SHARE * sums.capped());
        allowedMismatch = Math.max(OF_ALLOWED_GAP * floor, INEXACT * gain)
                * (last.steps() > 0 && last.length() < SHORT ? AFTER_SHORT : 1);
        firmMismatch = last.steps() > 0 && sums.violation() > 1 ? OF_UNMET * sums.unmet() : Double.POSITIVE_INFINITY;
        allowedMismatch = Math.min(allowedMismatch, firmMismatch);
        allowedError = Math.max(lane.options.tolerance() / 3, OF_LAST_SIZE * Math.min(last.size(), 1));
    }

    /** Makes it that of a step which is not followed by another, and must by itself give chi-square to six digits. */
    void makeFinal() {
        allowedMismatch =
                StoppingTest.CHI_SQUARE_SHARE * Math.max(lane.sums.merit(), StoppingTest.LEAST_OBJECTIVE) / 10;
    }

    /** Whether the lane wants a step at all. */
    public boolean isOpen() {
        return lane.isOpen();
    }

    public Goal goal() {
        return lane.test.goal();
    }

    /** False if the last factor will do. It is the same in all lanes. */
    public boolean isFresh() {
        return fresh;
    }

    /** Whether the loss is least squares, without limits. */
    boolean isQuadratic() {
        return quadratic;
    }

    /** Whether every row that counts has the weight 1. */
    public boolean hasUnitWeights() {
        return unitWeights;
    }

    public int iterationsLeft() {
        return iterationsLeft;
    }

    double allowedGap() {
        return allowedGap;
    }

    /** The {@link StepReport#mismatch} that will do. */
    public double allowedMismatch() {
        return allowedMismatch;
    }

    /** That with which firm rows still come nearer; infinite while they hold. */
    public double firmMismatch() {
        return firmMismatch;
    }

    /** The error that a state's step may have. */
    public double allowedError() {
        return allowedError;
    }

    /** Whether the step may be the last, so that what it leaves undone would stay. */
    public boolean isClosing() {
        return lane.test.excess() <= CLOSING * allowedGap;
    }

    /**
     * What holds back the step in states that are undetermined, where they cannot be pinned: nonlinear equations may have no
     * solution near pinned values. In the end it grows, to stop their drift along directions that the readings barely see.
     */
    public double damping() {
        return Math.scalb(DAMPING, 2 * Math.min(MOST_DOUBLINGS, Math.max(0, lane.test.idleSteps() - IDLE_STEPS)));
    }

    /** Whether Gauss-Newton's steps are not doing well, so that second derivatives are worth their cost. */
    public boolean wantsCurvature() {
        return !lane.linear
                && goal() != Goal.ROUGH
                && (lane.test.cutShort() > 0 || lane.search.steps() >= LineSearch.FREE_STEPS);
    }

    /** The share of its predicted gain that the last step realised: 0 if it was cut short, and NaN if there was none. */
    public double realised() {
        return lane.search.steps() == 0 ? Double.NaN : lane.realised();
    }

    /** Whether only what the solver left undone of the last step has kept the lane from its end. */
    public boolean isHeldBack() {
        return lane.search.steps() > 0 && lane.test.undone() > 0 && lane.test.gap() - lane.test.undone() <= allowedGap;
    }

    /** Whether some step was far too long. */
    public boolean hasOvershot() {
        return lane.hasOvershot();
    }
}
