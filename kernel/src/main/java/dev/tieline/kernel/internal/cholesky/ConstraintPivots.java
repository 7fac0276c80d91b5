package dev.tieline.kernel.internal.cholesky;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;

/**
 * Finds for each constraint the earliest block that it can be solved for, since the earlier its multipliers are eliminated, the less they
 * fill. This is Gaussian elimination of the constraints alone, in the blocks' order, with threshold pivoting. The two coefficients of a block
 * count as one complex number, which is exact for a complex constraint and errs on the safe side for a real one.
 */
final class ConstraintPivots {
    /** A pivot is at least this share of its row's largest coefficient. The gain grows by up to the inverse square. */
    private static final double THRESHOLD = 0.1;

    /** What is left of a row under this share of its size is rounding: it repeats other constraints. */
    private static final double CANCELLED = 1e-12;

    private ConstraintPivots() {}

    /** What is left of one constraint, by block. */
    private record Remainder(int constraint, NavigableMap<Integer, double[]> entries, double size) {
        double largest() {
            return entries.values().stream().mapToDouble(Remainder::abs).max().orElse(0);
        }

        double leadingShare() {
            return abs(entries.firstEntry().getValue()) / largest();
        }

        static double abs(double[] value) {
            return Math.sqrt(value[0] * value[0] + value[1] * value[1]);
        }

        /** Takes off the multiple of another row that cancels the first entry of both. */
        void subtract(Remainder pivot) {
            double[] a = entries.firstEntry().getValue();
            double[] b = pivot.entries.firstEntry().getValue();
            double re = (a[0] * b[0] + a[1] * b[1]) / (b[0] * b[0] + b[1] * b[1]);
            double im = (a[1] * b[0] - a[0] * b[1]) / (b[0] * b[0] + b[1] * b[1]);
            pivot.entries.forEach((block, value) -> {
                double[] own = entries.computeIfAbsent(block, absent -> new double[2]);
                own[0] -= re * value[0] - im * value[1];
                own[1] -= re * value[1] + im * value[0];
            });
        }
    }

    /** For the first row of each constraint, its block. One that repeats others gets the last block that it reaches, and so does one that may lose any entry. */
    static int[] of(BlockMatrix h, int[] rows, IntPredicate mayLoseEntries) {
        ToDoubleFunction<Remainder> share = row -> mayLoseEntries.test(rows[row.constraint]) ? 0 : row.leadingShare();
        int[] pivots = new int[rows.length];
        NavigableMap<Integer, List<Remainder>> byFirstBlock = new TreeMap<>();
        for (int c = 0; c < rows.length; c++) {
            NavigableMap<Integer, double[]> entries = new TreeMap<>();
            for (int p = h.from(rows[c]); p < h.to(rows[c]); p++) {
                entries.put(h.pattern.block()[p], new double[] {h.value[2 * p], h.value[2 * p + 1]});
            }
            pivots[c] = entries.lastKey();
            queue(new Remainder(c, entries, Math.sqrt(h.normSquared(rows[c]))), byFirstBlock);
        }
        while (!byFirstBlock.isEmpty()) {
            Map.Entry<Integer, List<Remainder>> front = byFirstBlock.pollFirstEntry();
            Remainder best = Collections.max(front.getValue(), Comparator.comparingDouble(share));
            boolean solves = share.applyAsDouble(best) >= THRESHOLD;
            for (Remainder row : front.getValue()) {
                if (solves && row.constraint == best.constraint) {
                    pivots[row.constraint] = front.getKey();
                    continue;
                }
                if (solves) {
                    row.subtract(best);
                }
                pivots[row.constraint] = Math.max(pivots[row.constraint], row.entries.lastKey());
                row.entries.pollFirstEntry();
                queue(row, byFirstBlock);
            }
        }
        return pivots;
    }

    private static void queue(Remainder row, Map<Integer, List<Remainder>> byFirstBlock) {
        if (row.largest() > CANCELLED * row.size) {
            byFirstBlock
                    .computeIfAbsent(row.entries.firstKey(), block -> new ArrayList<>())
                    .add(row);
        }
    }
}
