package dev.tieline.estimator;

/** Where the work is done. */
public enum Solver {
    /** In one place, on all readings. */
    CENTRAL,
    /** By areas, with penalties that the areas tune themselves. Neighbours learn each other's boundary stiffness. */
    ADMM,
    /** By areas: Algorithm 1 of Kekatos and Giannakis, unaltered, with a fixed penalty. */
    ADMM_CLASSIC
}
