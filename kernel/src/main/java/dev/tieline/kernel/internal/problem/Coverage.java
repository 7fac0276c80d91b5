package dev.tieline.kernel.internal.problem;

import dev.tieline.kernel.internal.cholesky.Analysis;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * What the readings of a frame determine. That depends on which are present, never on their values or their weights.
 *
 * @param undetermined the states that they leave free
 * @param pins slots to hold, ascending, so that the others are determined
 * @param error the error of a solve through a Cholesky factor of their gain, in states of about unit size
 */
public record Coverage(int rank, int[] undetermined, int[] pins, double error) {
    /** Both slots of each block that has an undetermined state, ascending. */
    public int[] blocks(Analysis analysis) {
        return Arrays.stream(undetermined)
                .map(analysis::slot)
                .flatMap(s -> IntStream.of(s & ~1, s | 1))
                .distinct()
                .sorted()
                .toArray();
    }
}
