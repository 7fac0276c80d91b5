package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.simd.LossLoops;
import dev.tieline.kernel.internal.simd.PhasorLoops;
import dev.tieline.kernel.internal.threads.Workers;

/** Solves Newton's linear problem JᵀWJ d = Jᵀψ for the lanes of an {@link Iterate}. One owner. */
public interface StepSolver {
    /** Writes the step that each lane asks for, and returns its reports, which hold until the next call. */
    StepReport[] solve(StepRequest[] requests, Workers workers);

    /** Replaces numbers of this host's rows by their sums over all hosts. */
    default void sum(double[] values) {}

    /** The largest of a number over all hosts. */
    default double largest(double own) {
        return own;
    }

    /**
     * Completes the lanes' sums of {@link LossLoops} and sizes of {@link PhasorLoops}, each lane's in turn, with what this solver
     * alone knows: the other hosts' rows, or the multipliers of constraints that it meets itself.
     */
    default void complete(double[] sums, double[] sizes) {}

    /** How often the penalty on firm rows may be raised before the linear problem gets too hard for this solver. */
    int penaltyRaises();

    /** Whether another solver will take over a frame on which this one does badly. */
    default boolean hasSuccessor() {
        return false;
    }

    /** Whether its steps meet linear equalities so closely that a polar step near the minimum would only break them. */
    default boolean meetsEqualities() {
        return false;
    }

    /** By how many times the usual allowance firm rows may miss. */
    default double violationFactor() {
        return 1;
    }

    /** Whether rows may change their form once least squares has moved. The first version of the areas' protocol has no such step. */
    default boolean allowsReforms() {
        return true;
    }
}
