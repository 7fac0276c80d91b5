package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.simd.Lanes;

/**
 * Nonlinear equations at work on one frame a lane. One owner, but different parts of the rows may be evaluated side by
 * side. States x are by slot, and whitened readings z and residuals r by row, with NaN for a missing one.
 */
public interface Evaluation {
    /** For each block of x, 1 if it moves in polar form, else 0. */
    double[] polar();

    /** What takes these lanes to where Newton's method converges. It is made once. */
    Start start(Newton newton);

    /** Writes the residuals of a stretch of rows in one part. */
    void residuals(int part, Lanes x, Lanes z, Lanes r, int from, int to);

    /** Writes the Jacobian's values for the stretch whose residuals were written last. Rows that are joined get their residuals only now. */
    void differentiate(int part, Lanes jacobian, int from, int to);

    /** Adds that stretch's share of Jᵀr to a gradient, for rows that are not joined. */
    void addGradient(int part, Lanes gradient, int from, int to);

    /** The rows that a lane's frame amends, ascending. The array is replaced, never changed. */
    int[] amendedRows(int lane);

    /** The second derivatives of a single frame's rows, at the state that was evaluated last, whose residuals r may have shifts. */
    Curvature curvature(Lanes x, Lanes z, Lanes r);

    /** Second derivatives of the whitened functions h. Directions are by slot. */
    interface Curvature {
        /** Adds S v to a vector, for S = -Σ ψ ∇²h: the part of the Hessian that Gauss-Newton leaves out. */
        void addProduct(double[] psi, double[] v, double[] into);

        /** Writes vᵀ∇²h v / 2 for each row. */
        void alongRows(double[] v, double[] into);
    }

    /** Whether a state is one from which a robust loss will find its way. */
    boolean isPlausible(int lane, Lanes x);

    /** Puts the last touch to a lane's state, and returns how many rows that were given turned out not to count. */
    int finish(int lane, Lanes x, Lanes z);
}
