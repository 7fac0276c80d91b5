package dev.tieline.kernel.internal.problem;

import java.util.Locale;

/** How a minimisation ended. */
public enum Ending {
    CONVERGED,
    ITERATION_LIMIT,

    /** No step made progress, constraints contradict each other, or a link is dead. */
    STALLED,

    /** A number overflowed, or a matrix that should be positive definite was not. */
    NUMERICAL;

    public String word() {
        return name().toLowerCase(Locale.ROOT);
    }
}
