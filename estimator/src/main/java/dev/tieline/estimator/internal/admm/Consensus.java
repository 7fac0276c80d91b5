package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.newton.StepReport;
import dev.tieline.kernel.internal.newton.StepRequest;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.List;

/** A way for areas to agree on the state. */
interface Consensus {
    /**
     * How one frame ended.
     *
     * @param states each area's state, with its owners' values for the states that it does not own
     */
    record Agreement(Ending ending, int iterations, double[][] states) {}

    /** The frames to hand to {@link #solve} at a time. */
    int groupSize();

    /** Forgets earlier frames. */
    default void reset() {}

    /** Prepares for the rows that are now present. */
    void prepare(Workers workers);

    /** Solves frames of a linear model that lack the same readings, without Newton's method. */
    List<Agreement> solve(double[][] frames, Workers workers);

    /**
     * Solves one step of Newton's method from each area's Jacobian, weights and ψ, as well as each lane asks, and reports how well.
     * There are several lanes only if {@link #takesLanes}.
     */
    List<Agreement> step(StepRequest[] requests, StepReport[] reports, Workers workers);

    /** Whether a step may be one of several frames. */
    default boolean takesLanes() {
        return false;
    }

    /** Each area's analysis. */
    List<Analysis> analyses();
}
