package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.threads.Workers;

/** Takes nonlinear equations, one frame a lane, from a first guess or an earlier answer to where {@link Newton} converges. One owner. */
public interface Start {
    /** Linear equations converge from anywhere. */
    Start NONE = new Start() {};

    /**
     * Readies the states and readings of some lanes for their frames.
     *
     * @param guessed by lane, whether its state is the first guess, and not an earlier frame's answer
     */
    default void begin(boolean[] lanes, boolean[] guessed, double[][] frames, Coverage[] coverage) {}

    /** Moves some lanes near the minimum of a loss, if they are far from it, and gives their rows the form that this loss takes. */
    default void approach(Loss loss, boolean[] lanes, Workers workers) {}

    /** By about how much a lane's loss would change, if the rows that least squares has moved far took their forms anew. */
    default double outgrownLoss(int lane) {
        return 0;
    }

    /** Gives the rows of some lanes the form that least squares takes at the present state: their true one, as far as they have one. */
    default void restore(boolean[] lanes) {}
}
