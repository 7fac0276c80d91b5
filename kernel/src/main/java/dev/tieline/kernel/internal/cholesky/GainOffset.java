package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;

/** A sparse symmetric matrix that every lane adds to its gain. Its entries must be in the factor's pattern. Immutable. */
public final class GainOffset {
    /** Places in a factor's blocks below the diagonal, and in its pivots, each ascending; and their values. */
    final Entries lower;

    final Entries pivots;

    record Entries(int[] place, double[] value) {
        static Entries of(double[] dense) {
            int[] places = Ints.where(dense.length, at -> dense[at] != 0);
            return new Entries(places, Doubles.select(dense, places));
        }

        /** Writes those within a range of places. */
        void write(Lanes into, int from, int to) {
            into.simd().factor().scatter(place, value, into, Ints.countBelow(place, from), Ints.countBelow(place, to));
        }
    }

    private GainOffset(double[] lower, double[] pivots) {
        this.lower = Entries.of(lower);
        this.pivots = Entries.of(pivots);
    }

    /** Where the entry of two slots in different blocks stands among a factor's values. */
    static int place(FactorPattern pattern, int row, int column) {
        return 4 * pattern.entry(row / 2, column / 2) + 2 * (row % 2) + column % 2;
    }

    /** Collects the entries. */
    public static final class Builder {
        private final FactorPattern pattern;
        private final double[] lower;
        private final double[] pivots;

        public Builder(Analysis analysis) {
            this(analysis.factor);
        }

        Builder(FactorPattern pattern) {
            this.pattern = pattern;
            lower = new double[4 * pattern.entries()];
            pivots = new double[3 * pattern.blocks];
        }

        /** Adds to the entry of two slots. One above the diagonal is ignored, as its mirror image says the same. */
        public void add(int row, int column, double value) {
            if (row / 2 > column / 2) {
                lower[place(pattern, row, column)] += value;
            } else if (row >= column) {
                pivots[3 * (row / 2) + row % 2 + column % 2] += value;
            }
        }

        public GainOffset build() {
            return new GainOffset(lower, pivots);
        }
    }
}
