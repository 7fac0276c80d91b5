package dev.tieline.kernel;

import java.util.function.Consumer;

/**
 * Minimises one loss for frame after frame, several at a time in the lanes of the processor's vectors. It is a work space, which one
 * thread may use at a time. Get one from {@link HuberRegression#newSolver}. Not for implementing: methods may be added.
 */
public interface BatchSolver {
    /**
     * Hands the sink each frame's fit once, on the calling thread, though not always in order. Interrupting that thread ends the call with a
     * {@link java.util.concurrent.CancellationException}.
     *
     * @param frames each has one reading for each row; NaN or infinite where it is missing
     */
    void solve(double[][] frames, Consumer<? super Fit> sink);
}
