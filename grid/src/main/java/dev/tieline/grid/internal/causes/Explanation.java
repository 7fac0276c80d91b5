package dev.tieline.grid.internal.causes;

import java.util.List;

/**
 * A cause that a sample shows.
 *
 * @param rivals the other causes that explain it as well
 * @param gain the misfit that it explains, in squared sigmas of the sample
 * @param pattern the residuals that it explains, by the patch's meters
 * @param safe whether to correct it would do no harm, if it has no rivals
 */
record Explanation(Cause cause, List<Cause> rivals, double gain, double[] pattern, boolean safe) {
    Explanation unsafe() {
        return new Explanation(cause, rivals, gain, pattern, false);
    }
}
