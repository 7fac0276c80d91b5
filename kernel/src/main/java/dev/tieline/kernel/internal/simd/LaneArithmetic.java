package dev.tieline.kernel.internal.simd;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorSpecies;

/**
 * The small steps of the vector loops. These must be inlined into a loop, while the loops, whose classes' names begin with
 * Vector, must not be inlined into their callers: either mistake boxes vectors. The command's jvm.options say both.
 */
final class LaneArithmetic {
    static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    static final int W = SPECIES.length();

    private static final VectorMask<Double> FOURS = VectorMask.fromLong(SPECIES, 0b11110000);

    private LaneArithmetic() {}

    static DoubleVector get(double[] array, int at) {
        return DoubleVector.fromArray(SPECIES, array, at);
    }

    /** y[to] += (re + j im) x[from]. */
    static void addProduct(double re, double im, double[] x, int from, double[] y, int to) {
        DoubleVector a = get(x, from);
        DoubleVector b = get(x, from + W);
        get(y, to).add(a.mul(re).sub(b.mul(im))).intoArray(y, to);
        get(y, to + W).add(b.mul(re).add(a.mul(im))).intoArray(y, to + W);
    }

    /** x[to] -= [a b; c d] x[from]. */
    static void subtractBlock(double a, double b, double c, double d, double[] x, int from, int to) {
        DoubleVector first = get(x, from);
        DoubleVector second = get(x, from + W);
        get(x, to).sub(first.mul(a).add(second.mul(b))).intoArray(x, to);
        get(x, to + W).sub(first.mul(c).add(second.mul(d))).intoArray(x, to + W);
    }

    /**
     * A value within bounds on either side of zero. It compares bits, which are ordered as the numbers are where those are
     * positive: on Java 17, min, max and blend of doubles each cost several instructions.
     */
    static DoubleVector clip(DoubleVector value, double low, double high) {
        return atMost(atMost(value, high).neg(), Math.abs(low)).neg();
    }

    /** The lesser of a value and a bound that is not negative. */
    static DoubleVector atMost(DoubleVector value, double bound) {
        return value.reinterpretAsLongs().min(Double.doubleToRawLongBits(bound)).reinterpretAsDoubles();
    }

    /** The greater of two values that are not negative; NaN if one is. */
    static DoubleVector larger(DoubleVector a, DoubleVector b) {
        return a.reinterpretAsLongs().max(b.reinterpretAsLongs()).reinterpretAsDoubles();
    }

    /** Four values from one place and, in a vector of eight, four from another. It touches four more beside each. */
    static DoubleVector fours(double[] first, int at, double[] second, int secondAt) {
        DoubleVector low = DoubleVector.fromArray(SPECIES, first, at);
        return W == 4 ? low : low.blend(DoubleVector.fromArray(SPECIES, second, secondAt - 4), FOURS);
    }
}
