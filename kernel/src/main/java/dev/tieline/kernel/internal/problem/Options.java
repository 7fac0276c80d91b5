package dev.tieline.kernel.internal.problem;

/**
 * What is minimised, and how exactly.
 *
 * @param lambda Huber's threshold, in sigmas
 * @param tolerance see {@link Tolerances}
 * @param maxIterations for all that is done for one frame
 * @param badThreshold the residual, in sigmas, beyond which a reading is bad
 * @param reach how many sigmas a residual is taken to move yet where Huber's multiplier was clipped; that counts towards the duality gap
 */
public record Options(
        Norm norm, double lambda, double tolerance, int maxIterations, double badThreshold, double reach) {
    /** Huber's, with the threshold that keeps 95% of the efficiency of least squares, and a bound that noise passes once in 16,000. */
    public static final Options DEFAULTS = new Options(Norm.HUBER, 1.34, 1e-6, 2000, 4);

    public Options(Norm norm, double lambda, double tolerance, int maxIterations, double badThreshold) {
        this(norm, lambda, tolerance, maxIterations, badThreshold, 0);
    }

    public Options withReach(double sigmas) {
        return new Options(norm, lambda, tolerance, maxIterations, badThreshold, sigmas);
    }

    /** The loss of an ordinary reading. */
    public enum Norm {
        SQUARES,
        HUBER,
        ABSOLUTE
    }

    public boolean isRobust() {
        return norm != Norm.SQUARES;
    }
}
