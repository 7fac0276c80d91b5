package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;

/** What a set of rows determines, whatever their weights: all are scaled to unit length. One owner. */
public final class Redundancy {
    /** The variance below which a residual counts as always zero. */
    private static final double CRITICAL = 1e-8;
    /** The variance from which a row can go without leaving the state all but undetermined. */
    private static final double SPARE = 1e-4;

    private final BlockMatrix h;
    private final CheckedFactor checked;

    public Redundancy(Csr rows) {
        Csr unit = rows.unitRows();
        h = new BlockMatrix(Analysis.of(unit), unit.value());
        checked = new CheckedFactor(h);
        checked.compute(Doubles.filled(h.rows(), 1), new double[h.analysis().slots()], Double.POSITIVE_INFINITY);
    }

    /** The undetermined states and the null space. */
    public CheckedFactor factor() {
        return checked;
    }

    /** The rows without any one of which more would be undetermined. */
    public int[] critical() {
        double[] leverages = new SelectedInverse(checked.factor()).leverages(h);
        return Ints.where(leverages.length, i -> 1 - leverages[i] < CRITICAL);
    }

    /** Drops the rows from {@code first} on, last first, wherever the others can do without; returns the rest. */
    public int[] needed(int first) {
        Factor factor = new Factor(h.analysis());
        checked.copyPinsTo(factor);
        factor.compute(h, checked.weights(), checked.diagonal(), false);
        RankOne rankOne = new RankOne(h.analysis());
        double[] work = new double[h.analysis().slots()];
        boolean[] kept = new boolean[h.rows()];
        for (int row = h.rows() - 1; row >= first; row--) {
            kept[row] = new RowDowndate(factor, h, new int[] {row}, work).leastVariance() < SPARE;
            if (!kept[row]) {
                rankOne.update(factor, h, row, -1);
            }
        }
        return Ints.where(kept.length, row -> kept[row]);
    }
}
