package dev.tieline.kernel.internal.problem;

import dev.tieline.kernel.internal.cholesky.RowPattern;
import java.util.function.IntPredicate;

/**
 * Rows and states in the order in which a solver holds them. Immutable.
 *
 * @param rows the rows, in that order
 * @param source each row's place in a frame
 * @param slot each state's slot
 * @param parts where each part of the rows begins, and after them the count; parts may be evaluated side by side
 */
public record Arrangement(Rows rows, int[] source, RowPattern pattern, int[] slot, int slots, int[] parts) {
    private static final int LEAST_PART = 4096;
    private static final int MOST_PARTS = 64;

    /** Cuts the rows into parts that do not depend on the number of threads. A row that is joined, by its place in a frame, stays with the one before. */
    public static Arrangement of(
            IntPredicate isJoined, Rows rows, int[] source, RowPattern pattern, int[] slot, int slots) {
        int count = Math.max(1, Math.min(MOST_PARTS, rows.count() / LEAST_PART));
        int[] parts = new int[count + 1];
        for (int k = 1; k <= count; k++) {
            parts[k] = k == count ? rows.count() : (int) ((long) k * rows.count() / count) & ~1;
            parts[k] += k < count && isJoined.test(source[parts[k]]) ? 1 : 0;
        }
        return new Arrangement(rows, source, pattern, slot, slots, parts);
    }
}
