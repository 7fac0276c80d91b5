package dev.tieline.kernel.internal.problem;

import java.util.Locale;

/** How a frame was solved in one place, from the fastest way to the slowest. docs/solver.md says which frames take which. */
public enum Way {
    /** Linear least squares, through a cached factor. */
    DIRECT,
    /** Nonlinear least squares, through the factor of an earlier frame. */
    CONSTANT_GAIN,
    /** Newton's method, with a Cholesky factor of its own in its lane. */
    LANES,
    /** Newton's method alone, by Givens rotations or dense panels, and with second derivatives. */
    CAREFUL;

    public String word() {
        return name().toLowerCase(Locale.ROOT);
    }
}
