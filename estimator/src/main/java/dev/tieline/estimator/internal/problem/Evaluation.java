package dev.tieline.estimator.internal.problem;

import dev.tieline.kernel.internal.simd.Lanes;

/**
 * Nonlinear equations at work on one frame a lane. One owner, but different parts of the rows may be evaluated side by
 * side. States x are by slot, and whitened readings z and residuals r by row, with NaN for a missing one.
 */
public interface Evaluation {
    /** For each block of x, 1 if it moves in polar form, else 0. */
    double[] polar();



    /**
     * Takes a lane's frame, and readies its x and z for it.
     *
     * @param cold whether x is the first guess, and not an earlier frame's answer
     * @return whether some rows are simplified until {@link #settle}
     */
    boolean begin(int lane, double[] frame, boolean cold, Lanes x, Lanes z);

    /** Gives every row its true form, once x is roughly right. */
    void settle(int lane, Lanes x, Lanes z);

    /** Writes the residuals and the Jacobian's values of a stretch of rows in one part. */
    void evaluate(int part, Lanes x, Lanes z, Lanes r, Lanes jacobian, int from, int to);

    /** Whether a state is one from which a robust loss will find its way. */
    boolean isPlausible(int lane, Lanes x);

    /** Puts the last touch to a lane's state, and returns how many rows that were given turned out not to count. */
    int finish(int lane, Lanes x, Lanes z);
}
