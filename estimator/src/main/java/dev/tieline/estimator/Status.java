package dev.tieline.estimator;

/** How the estimation of a frame ended. */
public enum Status {
    /** Every state is estimated to the tolerance. */
    OK,
    /** The tolerance was not reached; the state is the last iterate. This status takes precedence. */
    NOT_CONVERGED,
    /** The readings leave some states undetermined. Those are NaN, and the rest is estimated to the tolerance. */
    UNOBSERVABLE
}
