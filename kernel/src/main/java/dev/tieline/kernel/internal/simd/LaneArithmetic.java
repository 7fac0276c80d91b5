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

    private static final double[] ZEROS = new double[W];

    private LaneArithmetic() {}

    /** A mask that changes no index of {@link Lanes}. */
    static final int INDICES = Lanes.MOST_VALUES / W - 1;

    static DoubleVector get(double[] array, int at) {
        return DoubleVector.fromArray(SPECIES, array, at);
    }

    /** They are loaded: on Java 17, a sum that begins as a constant is boxed. */
    static DoubleVector zeros() {
        return get(ZEROS, 0);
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
