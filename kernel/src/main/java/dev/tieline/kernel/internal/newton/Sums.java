package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.simd.LossLoops;
import dev.tieline.kernel.internal.simd.PhasorLoops;

/** One lane's sums over all rows and hosts, and its step's sizes, as the last pass left them: a view, which {@link Newton} fills. */
final class Sums {
    /** CHANGE, GROWTH and TURN. */
    static final int SIZES = 3;

    private final double[] sums;
    private final double[] sizes;
    private final int lane;

    /** The arrays hold each lane's numbers in turn, in the orders of {@link LossLoops} and {@link PhasorLoops}. */
    Sums(double[] sums, double[] sizes, int lane) {
        this.sums = sums;
        this.sizes = sizes;
        this.lane = lane;
    }

    private double sum(int which) {
        return sums[lane * LossLoops.SUMS + which];
    }

    /** What the line search lowers: the augmented Lagrangian. */
    double merit() {
        return sum(LossLoops.MERIT);
    }

    /** The same with each row held to {@link Tolerances#LARGEST_LOSS}. */
    double capped() {
        return sum(LossLoops.CAPPED);
    }

    /** The squares by which firm rows miss, as shares of what is allowed. */
    double violation() {
        return sum(LossLoops.VIOLATION);
    }

    /** Twice what those misses cost in the merit. */
    double unmet() {
        return sum(LossLoops.UNMET);
    }

    /** The duality gap that rounding off the absolute values leaves. */
    double smoothing() {
        return sum(LossLoops.SMOOTHING);
    }

    double gap() {
        return sum(LossLoops.GAP);
    }

    /** The rate at which the linearised loss falls, at one of {@link LineSearch}'s lengths. */
    double slope(int length) {
        return sum(LossLoops.SLOPE + length);
    }

    /** The step's largest change of a state. */
    double change() {
        return sizes[lane * SIZES + PhasorLoops.CHANGE];
    }

    /** Its largest relative change of a magnitude. */
    double growth() {
        return sizes[lane * SIZES + PhasorLoops.GROWTH];
    }

    /** Its largest turn, in radians. */
    double turn() {
        return sizes[lane * SIZES + PhasorLoops.TURN];
    }
}
