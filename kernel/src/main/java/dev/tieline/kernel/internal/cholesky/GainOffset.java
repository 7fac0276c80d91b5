package dev.tieline.kernel.internal.cholesky;

import java.util.Arrays;

/** A symmetric matrix that every lane adds to its gain. Its entries must be in the factor's pattern. */
public final class GainOffset {
    final double[] lower;
    final double[] pivots;
    private final FactorPattern pattern;

    public GainOffset(Analysis analysis) {
        pattern = analysis.factor;
        lower = new double[4 * pattern.entries()];
        pivots = new double[3 * pattern.blocks];
    }

    public void clear() {
        Arrays.fill(lower, 0);
        Arrays.fill(pivots, 0);
    }

    /** Adds to the entry of two slots. One above the diagonal is ignored, as its mirror image says the same. */
    public void add(int row, int column, double value) {
        if (row / 2 > column / 2) {
            lower[4 * pattern.entry(row / 2, column / 2) + 2 * (row % 2) + column % 2] += value;
        } else if (row >= column) {
            pivots[3 * (row / 2) + row % 2 + column % 2] += value;
        }
    }
}
