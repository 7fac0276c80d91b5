package dev.tieline.kernel.internal.simd;

/** The functions that a loop may call, for one frame. {@link LaneArithmetic} has them for vectors. */
final class PlainArithmetic {
    private PlainArithmetic() {}

    /** A value within bounds on either side of zero. */
    static double clip(double value, double low, double high) {
        return Math.max(low, Math.min(high, value));
    }

    /** The lesser of a value and a bound that is not negative. */
    static double atMost(double value, double bound) {
        return Math.min(value, bound);
    }

    /** The greater of two values that are not negative; NaN if one is. */
    static double larger(double a, double b) {
        return Math.max(a, b);
    }

    /** Whether something holds in every lane. Only a short cut to the same result may depend on that. */
    static boolean all(boolean holds) {
        return holds;
    }
}
