package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.problem.Options;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.problem.Tolerances;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;

/** The test by which every method but the largest normalised residual's judges a reading bad: |r| over a threshold. */
public final class ResidualTest {
    private final Rows rows;
    private final double threshold;

    /** The firm readings, and for each the whitened residual from which it is bad. */
    private final int[] firm;

    private final double[] firmBound;

    public ResidualTest(Rows rows, Options options) {
        this.rows = rows;
        threshold = options.badThreshold();
        int[] all = rows.firm();
        firm = Arrays.stream(all).filter(rows::isReading).toArray();
        firmBound = Arrays.stream(firm)
                .mapToDouble(row ->
                        threshold * rows.sigma()[row] + 100 * Tolerances.violation(options, rows, row, all.length))
                .toArray();
    }

    /** Adds the bad rows of a stretch of whitened residuals to their lanes' lists. NaN is a missing reading. */
    public void apply(Lanes r, int from, int to, IntList[] bad) {
        for (int i = r.nextBeyond(threshold, from, to); i >= 0; i = r.nextBeyond(threshold, i + 1, to)) {
            for (int k = 0; k < bad.length; k++) {
                if (Math.abs(r.get(i, k)) > threshold && rows.sigma()[i] == 1) {
                    bad[k].add(i);
                }
            }
        }
        for (int p = Ints.countBelow(firm, from); p < firm.length && firm[p] < to; p++) {
            for (int k = 0; k < bad.length; k++) {
                if (Math.abs(r.get(firm[p], k)) > firmBound[p]) {
                    bad[k].add(firm[p]);
                }
            }
        }
    }

    /** Replaces each lane's list by its bad rows. */
    public void apply(Lanes r, IntList[] bad) {
        for (IntList list : bad) {
            list.clear();
        }
        for (int from = 0; from < r.length(); from = Stretches.end(from, r.length())) {
            apply(r, from, Stretches.end(from, r.length()), bad);
        }
    }
}
