package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.kernel.internal.cholesky.Analysis;
import java.util.List;

/** A way for areas to agree on the state. */
interface Consensus {
    /**
     * How one frame ended.
     *
     * @param states each area's state, with its owners' values for the states that it does not own
     * @param chiSquare where the objective does not give it, what least squares left on the way; else NaN
     */
    record Outcome(boolean converged, int iterations, double[][] states, double chiSquare) {}

    /** The frames to solve at a time. */
    int groupSize();

    /** Forgets earlier frames. */
    default void reset() {}

    /** Prepares for the rows that are now present. */
    void prepare(Run run);

    /** Solves frames that lack the same readings. */
    List<Outcome> solve(double[][] frames, Settings settings, Run run);

    /** Each area's analysis. */
    List<Analysis> analyses();

    /** The rounds in which penalties were tuned. */
    default long penaltyUpdates() {
        return 0;
    }
}
