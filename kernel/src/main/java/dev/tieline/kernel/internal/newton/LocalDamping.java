package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;

/**
 * Levenberg's damping for one lane, in the few blocks that need it. Where readings barely determine some states, a step in those goes
 * beyond where the equations are like their linearisation, and a line search would shorten it for all. So the blocks that moved furthest
 * in a poor step are damped, until steps are good. That moves no minimum. One owner.
 */
public final class LocalDamping {
    /** A step is poor if it realises under the first share of its predicted gain, and good over the second, as is usual for a trust region. */
    public static final double POOR = 0.25;

    public static final double GOOD = 0.75;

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

    private final StepSolver hosts;
    private int[] slots = {};
    private double factor = 1;
    private final double[] squares = new double[1];

    /** Whether a step has been poor, which shows that the damping is needed. */
    private boolean needed;

    /** Its decisions follow from that solver's sums, so they are the same on all hosts. */
    public LocalDamping(StepSolver hosts) {
        this.hosts = hosts;
    }

    /** Takes the slots that are damped in any case, ascending, and forgets all others. */
    public void reset(int[] weak) {
        slots = weak;
        factor = 1;
        needed = false;
    }

    /** Learns from a lane's last step, which realised a share of its gain. */
    public void learn(Lanes step, int lane, double realised, boolean heldBack) {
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
        double bound = BLAMED * hosts.largest(Doubles.largest(change));
        int[] blamed = Ints.where(change.length, s -> Math.abs(change[s]) > bound || Math.abs(change[s ^ 1]) > bound);
        double[] counts = {blamed.length, change.length};
        hosts.sum(counts);
        if (counts[0] <= Math.max(2, counts[1] / LOCAL)) {
            slots = Ints.union(slots, blamed);
            factor *= RISE;
        }
    }

    /**
     * At most twice what a lane's step would have gained with the damping eased, for a usual damping of 1. Where short branches tie many
     * buses together, damping one holds them all, so a raised damping must not pass for convergence.
     */
    public double hidden(Lanes step, int lane) {
        double eased = needed ? 1 : Math.max(LEAST, factor / EASING);
        if (factor <= eased) {
            return 0;
        }
        squares[0] = 0;
        for (int slot : slots) {
            squares[0] += step.get(slot, lane) * step.get(slot, lane);
        }
        hosts.sum(squares);
        return factor / eased * factor * squares[0];
    }

    /** Ascending. The array is replaced, never changed. */
    public int[] slots() {
        return slots;
    }

    /** What the usual damping is multiplied by. */
    public double factor() {
        return factor;
    }
}
