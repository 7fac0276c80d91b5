package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.internal.batch.Run;

/** Solves Newton's linear problem JᵀWJ d = Jᵀψ for the lanes of an {@link Iterate}. One owner. */
public interface StepSolver {
    /**
     * Writes the step.
     *
     * @param anew false if the last factor will do
     * @param lanes what each lane asks for, and where it is told the cost
     */
    void solve(boolean anew, Descent[] lanes, Run run);

    /** Replaces numbers of this host's rows by their sums over all hosts. */
    default void sum(double[] values) {}

    /** The same, and other numbers by their maxima. */
    default void reduce(double[] sums, double[] maxima) {}

    /** How often the penalty on firm rows may be raised before the linear problem gets too hard for this solver. */
    int headroom();

    /** Whether another solver will take over a frame on which this one struggles. */
    default boolean hasSuccessor() {
        return false;
    }

    /** By how many times the usual allowance firm rows may miss. */
    default double leniency() {
        return 1;
    }
}
