package dev.tieline.estimator;

/** Where the work is done. */
public enum Solver {
    /** In one place, on all readings. */
    CENTRAL,
    /** By areas: Algorithm 1 of Kekatos and Giannakis, unaltered, with a fixed penalty. */
    ADMM_CLASSIC
}
