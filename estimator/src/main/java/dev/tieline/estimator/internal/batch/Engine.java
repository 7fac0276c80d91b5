package dev.tieline.estimator.internal.batch;

import dev.tieline.estimator.Estimate;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.Lock;

/** A prepared way of estimating groups of frames. */
public interface Engine {
    /** The length of a frame. */
    int readings();

    /** Whether a frame may go on with amendments: see {@code Equations.takesAmendments}. */
    default boolean takesAmendments() {
        return false;
    }

    /** The frames to hand over at a time. Groups never depend on the number of threads, so neither do results. */
    int groupSize();

    /** Whether groups may be estimated at the same time. If not, they come in order and one batch at a time. */
    boolean isConcurrent();

    /** What a batch holds if groups may not be estimated at the same time. Waiting for it can be interrupted. */
    default Lock turn() {
        throw new IllegalStateException("this engine takes batches side by side");
    }

    /** Forgets the frames of earlier batches. */
    default void reset() {}

    List<Estimate> estimate(double[][] frames, Run run);

    Map<String, Long> statistics();
}
