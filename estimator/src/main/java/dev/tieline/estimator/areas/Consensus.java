package dev.tieline.estimator.areas;

import dev.tieline.estimator.internal.Run;
import dev.tieline.kernel.internal.Analysis;
import java.util.List;
import java.util.function.Predicate;

/** A way for areas to agree on the state. */
interface Consensus {
    /**
     * How one frame ended.
     *
     * @param states each area's state, with its owners' values for the states that it does not own
     */
    record Outcome(boolean converged, int iterations, double[][] states) {}

    /** The frames to solve at a time. */
    int groupSize();

    /** Forgets earlier frames. */
    default void reset() {}

    /** Prepares for the rows that are now present. */
    void prepare(Predicate<Area> changed, Run run);

    /** Solves frames that lack the same readings. */
    List<Outcome> solve(double[][] frames, Run run);

    /** Each area's analysis. */
    List<Analysis> analyses();

    /** The rounds in which penalties were tuned. */
    default long sweeps() {
        return 0;
    }
}
