package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.simd.LossLoops;

/** One lane's way down: its step control and its stopping test. */
public final class Descent {
    /** The step lengths at which the slopes are taken. */
    private static final double[] LENGTHS = {0, 0.25, 0.5, 1, 2};

    /** The largest turn in radians, and the largest relative change of a magnitude, in one step. */
    private static final double LARGEST_TURN = 2;

    private static final double LARGEST_GROWTH = 0.5;

    /** For so many steps a nonlinear merit may rise to its last value: stiff branches curve the valley that it follows. */
    private static final int FREE_STEPS = 8;

    private static final int MOST_SHORTENED = 10;
    private static final int MOST_STEPS = 40;

    /** The share of the first slope that a step must realise (Armijo's rule). */
    private static final double SUFFICIENT = 0.05;

    /** The share of a step's likely gain that a solver by areas may leave. */
    private static final double INEXACT = 0.03;

    /** The gap less a step's gain is not exact where a multiplier was clipped. Below this loss, a few such rows could matter. */
    private static final double FEW_ROWS = 1000;

    /** Least squares gets this many steps where it is only a start. */
    private static final int MOST_STARTING_STEPS = 30;

    /** See {@link #damping}: this is a standard deviation of 0.1 for a step, and it grows after so many steps that gain next to nothing. */
    private static final double DAMPING = 100;

    private static final int CALM_STEPS = 2;

    private static final double SHORTEST = 1e-7;

    /** After a step this small, the linearisation holds; after ROUGH, the state is roughly right. */
    private static final double LINEAR = 0.01;

    private static final double ROUGH = 0.03;

    /** Least squares has its objective after a step that gains no more than this share of it. */
    static final double CHI_SQUARE_SHARE = 1e-5;

    /** When to stop. */
    public enum Goal {
        /** When the state is roughly right. */
        ROUGH,

        /** When the state is right to the tolerance. */
        STATE,

        /** When least squares has its objective to six digits. */
        CHI_SQUARE,

        /** On the duality gap. */
        GAP
    }

    /** Whether it is still under way. */
    public boolean open;

    /** Whether it takes part in the present minimisation, through all its stages. */
    boolean wanted;

    public Ending ending = Ending.CONVERGED;

    /** The iterations so far for this frame, and the count at which it must stop. */
    public int iterations;

    public int limit;

    /** What a solver that is not exact may leave of the next step: twice its cost in the objective, and its error in a state. */
    public double allowedMismatch;

    public double allowedError;

    /** Whether every row that counts in the next step has the weight 1. */
    public boolean hasUnitWeights;

    private double allowedLoss;

    /** Set by such a solver: twice what it did leave of the gain, and whether the step's size can be trusted. */
    public double mismatch;

    public boolean accurate = true;

    /** Set by a solver that uses second derivatives: what they add to the curvature along the step. */
    public double curvature;

    /** The sums at the present state. */
    double merit;

    double capped;
    double violation;
    double unmet;
    double smoothing;

    /** The merit's excess over its minimum, as far as the last step showed. */
    double excess;

    /** The last step's length, and its largest change of a state at full length. */
    double length;

    double size;

    /** Whether all but the firm rows have converged. */
    boolean settled;

    private final Settings settings;
    private final boolean linear;
    private final double noise;
    private Goal goal = Goal.GAP;
    private int steps;

    /** The steps that the equations' curvature has cut short. */
    private int shortened;

    /** The steps that had less to gain than the allowed gap. */
    private int calm;

    /** The least share of a multiplier to distrust. It rises when a step overshoots, as a few rows without weight can make it do. */
    private double caution;

    private double trusted;

    /** Whether some step was far too long. */
    public boolean overshot;

    private double aimed;
    private double base;
    private double lastBase;
    private double slope;
    private double gap;
    private double lastSize;
    private double lastViolation;

    Descent(Problem problem, double noise) {
        settings = problem.settings;
        linear = problem.equations.isLinear();
        this.noise = noise;
    }

    public Goal goal() {
        return goal;
    }

    void begin(Goal wanted) {
        goal = wanted;
        steps = 0;
        shortened = 0;
        calm = 0;
        caution = 0;
        overshot = false;
        size = Double.POSITIVE_INFINITY;
        lastSize = size;
        excess = Double.POSITIVE_INFINITY;
        violation = Double.POSITIVE_INFINITY;
        base = 0;
        settled = false;
        if (open && iterations >= limit) {
            end(Ending.ITERATION_LIMIT);
        }
    }

    public void end(Ending how) {
        open = false;
        ending = how;
        length = 0;
    }

    /** The share of each multiplier to trust. The rest keeps outliers' weights from vanishing while the minimum is far. */
    double trust() {
        return 1 - Math.max(Math.max(1e-5, caution), Math.min(0.1, 10 * excess / (capped + Double.MIN_NORMAL)));
    }

    /**
     * What holds back the step in the states that are undetermined. Linear equations just pin some. Nonlinear ones may have no
     * solution near the pinned values, so all are damped instead, which gives the shortest step. In the end the damping grows, to
     * stop their drift along directions that the readings barely see.
     */
    public double damping() {
        return linear ? Double.POSITIVE_INFINITY : DAMPING * Math.pow(4, Math.min(30, Math.max(0, calm - CALM_STEPS)));
    }

    /** The longest step that stays within the limits of a polar one. */
    static double reach(double growth, double turn) {
        return Math.min(LARGEST_GROWTH / growth, LARGEST_TURN / turn);
    }

    private double allowedGap(Loss loss) {
        double allowed = goal == Goal.CHI_SQUARE
                ? CHI_SQUARE_SHARE * Math.max(merit, 1e-3)
                : Tolerances.gap(settings, loss.method, capped);
        return allowed * (linear ? 1 : 0.5) + noise * noise;
    }

    /** Says what the next step needs. */
    void request(Loss loss) {
        allowedLoss = allowedGap(loss);
        trusted = trust();
        double gain = linear && goal != Goal.GAP ? 0 : Math.min(excess, goal == Goal.GAP ? 0.05 * capped : merit);
        double floor = goal == Goal.GAP ? allowedLoss : Math.min(allowedLoss, CHI_SQUARE_SHARE * capped);
        allowedMismatch = Math.max(0.1 * floor, INEXACT * gain) * (steps > 0 && length < 0.1 ? 0.01 : 1);
        // The step must be more exact than what the firm rows still miss by.
        allowedMismatch = steps > 0 && violation > 1 ? Math.min(allowedMismatch, 1e-4 * unmet) : allowedMismatch;
        allowedError = Math.max(settings.tolerance() / 3, 1e-3 * Math.min(size, 1));
        hasUnitWeights = loss.isLeastSquares && loss.shifting == null;
        lastViolation = violation;
        curvature = 0;
    }

    /** Chooses the length at which the linearised loss is least, from its slopes, within the limits of a polar step. */
    void aim(double[] sums, int at, double largest, double growth, double turn) {
        lastBase = base;
        base = merit;
        gap = sums[at + LossLoops.GAP] + 2 * mismatch + Math.abs(curvature) / 2;
        slope = sums[at + LossLoops.SLOPE];
        length = slope > 0 ? LENGTHS[LENGTHS.length - 1] : 0;
        for (int k = LENGTHS.length - 1; slope > 0 && k > 0; k--) {
            double after = sums[at + LossLoops.SLOPE + k] - curvature * LENGTHS[k];
            double earlier = sums[at + LossLoops.SLOPE + k - 1] - curvature * LENGTHS[k - 1];
            if (after <= 0 && earlier > 0) {
                length = LENGTHS[k - 1] + (LENGTHS[k] - LENGTHS[k - 1]) * earlier / (earlier - after);
            }
        }
        // Behind a sharp corner, such as a limit, the slope falls off a cliff: the secant from beyond it is the better
        // one.
        double quarter = sums[at + LossLoops.SLOPE + 1];
        double fall = quarter - sums[at + LossLoops.SLOPE + 2];
        if (slope > 0 && quarter < -8 * slope && fall > 0) {
            length = Math.max(length, LENGTHS[1] * (1 + quarter / fall));
        }
        lastSize = size;
        size = largest * Math.max(1, length);
        length = Math.min(length, reach(growth, turn));
        aimed = length;
        if (!Double.isFinite(size + slope + merit)) {
            end(Ending.NUMERICAL);
        }
    }

    private double rounding() {
        return 1e-14 * base + noise * (noise + Math.sqrt(2 * base));
    }

    /** Whether the merit that the step led to will do. If not, it shortens the step, towards the least of a parabola. */
    boolean accepts() {
        double ceiling = base - SUFFICIENT * length * slope + rounding();
        if (length == 0 || merit <= ceiling || (!linear && steps < FREE_STEPS && merit < lastBase)) {
            return true;
        }
        double share = slope * length / (2 * (merit - base + slope * length));
        length *= share > 0.1 ? Math.min(share, 0.5) : 0.1;
        length = length < SHORTEST ? 0 : length;
        return false;
    }

    /** Judges the step that was taken, through a fresh factor or not. */
    void judge(Loss loss, boolean fresh, boolean quadratic, double leniency) {
        steps++;
        overshot |= length < 0.3;
        caution = length < 0.5 ? Math.min(0.1, (1 - trusted) / Math.max(length, 0.01)) : caution / 2;
        shortened += !linear && fresh && length < 0.5 * aimed ? 1 : 0;
        excess = linear || size < LINEAR ? Math.abs(gap - (base - merit)) : gap + Math.abs(base - merit);
        double allowed = allowedGap(loss);
        calm += gap <= allowed ? 1 : 0;
        boolean flat = Math.abs(slope) + mismatch <= noise * noise + 1e-20 * base;
        settled = switch (goal) {
            case ROUGH -> (accurate && size < ROUGH) || gap <= allowed || length == 0 || steps > MOST_STEPS;
            case STATE ->
                flat
                        || (isExact()
                                && remaining(size, lastSize) <= settings.tolerance() / 2
                                && slope <= Math.min(allowed, CHI_SQUARE_SHARE * Math.max(merit, 1) + noise * noise));
            case CHI_SQUARE ->
                (linear && fresh && quadratic && Math.abs(length - 1) < 0.01 ? 1e-6 * slope : slope) + mismatch
                        <= allowed;
            case GAP -> Math.min(gap, Math.max(excess, gap * Math.min(1, FEW_ROWS / capped))) + smoothing <= allowed;
        };
        if (settled && (goal == Goal.ROUGH || violation <= leniency * leniency * (goal == Goal.CHI_SQUARE ? 1e6 : 1))) {
            end(Ending.CONVERGED);
        } else if (iterations >= limit || (goal == Goal.CHI_SQUARE && steps >= MOST_STARTING_STEPS)) {
            end(Ending.ITERATION_LIMIT);
        } else if (length == 0
                && fresh
                && mismatch == 0
                && (linear || shortened > 1)
                && !settled
                && slope > 0
                && gap > allowed) {
            end(Ending.STALLED);
        }
    }

    private boolean isExact() {
        return accurate && (mismatch == 0 || allowedError <= settings.tolerance());
    }

    /** The sum of the steps to come, if they shrink as the last one did, or to a quarter at best. */
    static double remaining(double size, double lastSize) {
        double rate = Math.max(0.25, Math.min(0.99, size / lastSize));
        return size * rate / (1 - rate);
    }

    /** Whether the next step may be the last, so that what it leaves undone would stay. */
    public boolean isClosing() {
        return excess <= 100 * allowedLoss;
    }

    /** Whether Gauss-Newton's steps are not doing well, so that second derivatives are worth their cost. */
    public boolean struggles() {
        return !linear && goal != Goal.ROUGH && (shortened > 0 || steps >= FREE_STEPS);
    }

    /** Whether they are doing so badly that it is better to start again with those. */
    boolean isHopeless(Loss loss) {
        // The absolute values' tolerance is far tighter, and their minimum flatter.
        int patience = loss.method == Method.LAV ? 10 : 1;
        return !linear
                && goal != Goal.ROUGH
                && (shortened > MOST_SHORTENED * patience || steps > MOST_STEPS * patience);
    }

    /** Whether least squares converges fast enough through the last factor. */
    boolean keepsFactor() {
        return size < 0.2 && size < 0.3 * lastSize && length > 0.5;
    }

    /** Whether the firm rows come nearer so slowly that their penalty is too small. */
    boolean needsFirmness(double leniency) {
        return (length > 0.5 || slope <= allowedLoss * 1e-6)
                && unmet > 0.01 * slope
                && (settled || gap <= 100 * allowedLoss)
                && violation > leniency * leniency
                && violation > 0.1 * lastViolation;
    }

    /** Whether the augmented Lagrangian of absolute values is minimised well enough for its multipliers to move. */
    boolean needsShift() {
        return excess <= Math.max(smoothing, allowedLoss / 2);
    }
}
