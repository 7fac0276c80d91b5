package dev.tieline.estimator.internal;

import dev.tieline.kernel.internal.BlockMatrix;
import dev.tieline.kernel.internal.CheckedFactor;
import dev.tieline.kernel.internal.Doubles;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;

/** The factor for all rows, and those for the last few sets of missing ones. Safe to share. */
final class FactorCache {
    private static final int CAPACITY = 4;

    private final BlockMatrix h;
    private final double accuracy;
    private final CheckedFactor complete;
    private final Map<BitSet, CheckedFactor> recent = new LinkedHashMap<>(2 * CAPACITY, 0.75f, true);

    FactorCache(BlockMatrix h, double accuracy) {
        this.h = h;
        this.accuracy = accuracy;
        complete = compute(new int[0]);
    }

    CheckedFactor complete() {
        return complete;
    }

    CheckedFactor without(int[] rows) {
        if (rows.length == 0) {
            return complete;
        }
        BitSet key = new BitSet();
        Arrays.stream(rows).forEach(key::set);
        CheckedFactor factor;
        synchronized (recent) {
            factor = recent.get(key);
        }
        if (factor == null) {
            factor = compute(rows);
            synchronized (recent) {
                recent.put(key, factor);
                if (recent.size() > CAPACITY) {
                    recent.remove(recent.keySet().iterator().next());
                }
            }
        }
        return factor;
    }

    private CheckedFactor compute(int[] missing) {
        CheckedFactor factor = new CheckedFactor(h);
        factor.compute(weights(h.rows(), missing), new double[h.analysis().slots()], accuracy);
        return factor;
    }

    /** One for each row, or zero where it is missing. */
    static double[] weights(int rows, int[] missing) {
        double[] weights = Doubles.filled(rows, 1);
        for (int row : missing) {
            weights[row] = 0;
        }
        return weights;
    }
}
