package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;

/**
 * Levenberg's damping for one lane, in the few blocks that need it. Where readings barely determine some states, a step in those goes
 * beyond where the equations are like their linearisation, and a line search would shorten it for all. So the blocks that moved furthest
 * in a poor step are damped, until steps are good. That moves no minimum. One owner.
 */
final class LocalDamping {
    /** A step is poor if it realises under the first share of its predicted gain, and good over the second, as is usual for a trust region. */
    static final double POOR = 0.25;

    static final double GOOD = 0.75;

    /** A block is to blame if it moved by this share of the most that any did: its second-order error is then a tenth of the worst. */
    private static final double BLAMED = 0.3;

    /** If more than one block in so many is to blame, the trouble is not local. */
    private static final int LOCAL = 10;

    /** The damping rises fast, since a poor step is lost for all blocks; and falls slowly. */
    private static final double RISE = 4;

    private static final double FALL = 2;

    /** Damping that alone keeps a minimisation from its end is eased so many times, at most twice: it is then that of a standard deviation of over 1. */
    private static final double EASING = 16;

    private static final double LEAST = 1 / (EASING * EASING);

    private int[] slots = {};
    private double factor = 1;

    /** Whether a step has been poor, which shows that the damping is needed. */
    private boolean needed;

    /** Takes the slots that are damped in any case, ascending, and forgets all others. */
    void reset(int[] weak) {
        slots = weak;
        factor = 1;
        needed = false;
    }

    /** Learns from a lane's last step, which realised a share of its gain. */
    void learn(Lanes step, int lane, double realised, boolean heldBack) {
        if (!(realised < POOR)) {
            if (heldBack && !needed) {
                factor /= EASING;
            } else if (realised > GOOD && factor > 1) {
                factor /= FALL;
            }
            return;
        }
        needed = true;
        double[] change = step.lane(lane);
        double bound = BLAMED * Doubles.largest(change);
        int[] blamed = Ints.where(change.length, s -> Math.abs(change[s]) > bound || Math.abs(change[s ^ 1]) > bound);
        if (blamed.length <= Math.max(2, change.length / LOCAL)) {
            slots = Ints.union(slots, blamed);
            factor *= RISE;
        }
    }

    /**
     * At most twice what a lane's step would have gained with the damping eased, for a usual damping of 1. Where short branches tie many
     * buses together, damping one holds them all, so a raised damping must not pass for convergence.
     */
    double hidden(Lanes step, int lane) {
        double squares = 0;
        double eased = needed ? 1 : Math.max(LEAST, factor / EASING);
        for (int s = 0; factor > eased && s < slots.length; s++) {
            squares += step.get(slots[s], lane) * step.get(slots[s], lane);
        }
        return factor / eased * factor * squares;
    }

    /** Ascending. The array is replaced, never changed. */
    int[] slots() {
        return slots;
    }

    /** What the usual damping is multiplied by. */
    double factor() {
        return factor;
    }
}
