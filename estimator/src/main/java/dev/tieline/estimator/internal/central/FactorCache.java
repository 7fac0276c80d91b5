package dev.tieline.estimator.internal.central;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;

/** The factor for all rows, and those for the last few sets of missing ones. Safe to share. */
final class FactorCache {
    private static final int CAPACITY = 4;
    /** One step of refinement removes an error of this size, for less than it costs to sharpen a factor. */
    private static final double REFINABLE = 1e-6;

    private final BlockMatrix h;
    private final double accuracy;
    private final CheckedFactor complete;
    private final Map<BitSet, CheckedFactor> recent = new LinkedHashMap<>(2 * CAPACITY, 0.75f, true);

    /** The rows that never count. */
    private final int[] silent;

    FactorCache(BlockMatrix h, int[] silent, double accuracy) {
        this.silent = silent;
        this.h = h;
        this.accuracy = accuracy;
        complete = compute(silent, accuracy);
    }

    CheckedFactor complete() {
        return complete;
    }

    /** The factor without some rows, among which are those that never count. */
    CheckedFactor without(int[] rows) {
        if (Arrays.equals(rows, silent)) {
            return complete;
        }
        BitSet key = new BitSet();
        Arrays.stream(rows).forEach(key::set);
        CheckedFactor factor;
        synchronized (recent) {
            factor = recent.get(key);
        }
        if (factor == null) {
            factor = compute(rows, REFINABLE);
            synchronized (recent) {
                recent.put(key, factor);
                if (recent.size() > CAPACITY) {
                    recent.remove(recent.keySet().iterator().next());
                }
            }
        }
        return factor;
    }

    private CheckedFactor compute(int[] missing, double refinable) {
        CheckedFactor factor = new CheckedFactor(h);
        factor.compute(
                Doubles.onesExcept(h.rows(), missing), new double[h.analysis().slots()], accuracy, refinable);
        return factor;
    }
}
