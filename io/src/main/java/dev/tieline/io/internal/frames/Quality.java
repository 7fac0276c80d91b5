package dev.tieline.io.internal.frames;

/** Tells a reading that a file marks as bad from one that it does not give. Both are NaN, but only the first ends the last good value. */
final class Quality {
    private static final long BAD_BITS = 0x7ff8_0000_0000_0badL;
    static final double BAD = Double.longBitsToDouble(BAD_BITS);

    private Quality() {}

    /** Whether a file says anything in a place. */
    static boolean isGiven(double value) {
        return !Double.isNaN(value) || Double.doubleToRawLongBits(value) == BAD_BITS;
    }
}
