package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.simd.PhasorLoops;

/**
 * Chooses the length of each of one lane's steps: where the linearised loss is least, and shorter until the true merit falls. Only its
 * own methods change it.
 */
final class LineSearch {
    /** The lengths at which {@link Iterate#probe} takes the slopes. */
    private static final double[] LENGTHS = {0, 0.25, 0.5, 1, 2};

    /** The largest turn of one step, in radians: the series of {@link PhasorLoops#advance} holds so far. */
    private static final double LARGEST_TURN = 2;

    /** The largest relative change of a magnitude, which keeps it well away from zero. */
    private static final double LARGEST_GROWTH = 0.5;

    /** For so many steps a nonlinear merit may rise to its last value: stiff branches curve the valley that it follows. */
    static final int FREE_STEPS = 8;

    /** The share of the first slope that a step must realise (Armijo's rule). */
    private static final double SUFFICIENT = 0.05;

    /** A step that is refused keeps between these shares of its length, as is usual with a parabola (Dennis and Schnabel, 6.3.2). */
    private static final double LEAST_KEPT = 0.1;

    private static final double MOST_KEPT = 0.5;

    /** A step that is shorter than this changes the merit by less than its rounding, and is not taken. */
    private static final double SHORTEST = 1e-7;

    /** A slope that has turned to this many times its first size within the first length has met a corner, such as a limit. */
    private static final double CORNER = 8;

    /** The relative error of a sum over many rows. */
    private static final double SUM_ROUNDING = 1e-14;

    private final boolean linear;
    private final double noise;
    private int steps;
    private double length;
    private double aimed;
    private double least;
    private double base;
    private double lastBase;
    private double slope;
    private double size;
    private double lastSize;

    /** {@code noise} is the length of the error that rounding leaves in all residuals together. */
    LineSearch(boolean linear, double noise) {
        this.linear = linear;
        this.noise = noise;
    }

    /** Forgets the steps of an earlier minimisation. */
    void begin() {
        steps = 0;
        base = 0;
        size = Double.POSITIVE_INFINITY;
        lastSize = size;
    }

    /** The longest step that stays within the limits of a polar one. */
    static double longest(Sums probed) {
        return Math.min(LARGEST_GROWTH / probed.growth(), LARGEST_TURN / probed.turn());
    }

    /**
     * Chooses the first length for a step that was probed, and says whether its numbers are finite.
     *
     * @param curvature what second derivatives add along the step
     * @param restoring whether the whole step meets constraints that are now broken, so that it is preferred to one that is nearly so
     */
    boolean aim(Sums probed, double curvature, boolean restoring) {
        steps++;
        lastBase = base;
        base = probed.merit();
        slope = probed.slope(0);
        length = slope > 0 ? leastOfLinearised(probed, curvature) : 0;
        length = restoring && !(length > 0 && length < MOST_KEPT) ? 1 : length;
        least = length;
        lastSize = size;
        size = probed.change() * Math.max(1, length);
        length = Math.min(length, longest(probed));
        aimed = length;
        return Double.isFinite(size + slope + base);
    }

    /** Where the slope crosses zero, by the secant between the two lengths around that. Second derivatives may show a valley so flat that this lies beyond them all. */
    private double leastOfLinearised(Sums probed, double curvature) {
        double found = LENGTHS[LENGTHS.length - 1];
        for (int k = LENGTHS.length - 1; k > 0; k--) {
            double after = probed.slope(k) - curvature * LENGTHS[k];
            double earlier = probed.slope(k - 1) - curvature * LENGTHS[k - 1];
            if (after <= 0 && earlier > 0) {
                found = LENGTHS[k - 1] + (LENGTHS[k] - LENGTHS[k - 1]) * earlier / (earlier - after);
            }
        }
        double end = probed.slope(LENGTHS.length - 1) - curvature * LENGTHS[LENGTHS.length - 1];
        if (curvature < 0 && end > 0) {
            double reach = Math.max(found, Newton.STRAIGHT / probed.change());
            found = end < slope ? Math.min(reach, found * slope / (slope - end)) : reach;
        }
        // Behind a corner, the secant from beyond it is the better one.
        double first = probed.slope(1);
        double fall = first - probed.slope(2);
        return first < -CORNER * slope && fall > 0 ? Math.max(found, LENGTHS[1] * (1 + first / fall)) : found;
    }

    /** Whether the merit that the step led to will do. If not, it shortens the step, towards the least of a parabola. */
    boolean accepts(double merit) {

        if (length == 0
                || merit <= base - SUFFICIENT * length * slope + rounding()
                || (!linear && steps <= FREE_STEPS && merit < lastBase)) {
            return true;
        }
        double share = slope * length / (2 * (merit - base + slope * length));
        length *= share > LEAST_KEPT ? Math.min(share, MOST_KEPT) : LEAST_KEPT;
        length = length < SHORTEST ? 0 : length;
        return false;
    }

    /** The steps since {@link #begin}, with the present one. */
    int steps() {
        return steps;
    }

    double length() {
        return length;
    }

    /** Whether the equations' curvature has cut the step to less than half. */
    boolean wasCutShort() {
        return length < MOST_KEPT * aimed;
    }

    /** The share that a merit realises of what a parabola with its least at the step's end would gain; 0 if the step was cut short, or limited. */
    double realised(double merit) {
        return length < MOST_KEPT * least ? 0 : (base - merit + rounding()) / (length * slope / 2);
    }

    private double rounding() {
        return SUM_ROUNDING * base + noise * (noise + Math.sqrt(2 * base));
    }

    /** The merit before the step, and the rate at which it fell there. */
    double base() {
        return base;
    }

    double slope() {
        return slope;
    }

    /** The largest change of a state, at the whole length or beyond, of this step and of the one before. */
    double size() {
        return size;
    }

    double lastSize() {
        return lastSize;
    }
}
