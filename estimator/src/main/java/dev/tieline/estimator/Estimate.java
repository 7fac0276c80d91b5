package dev.tieline.estimator;

import java.util.List;

/** The result for one frame. Its arrays belong to the caller. Not for implementing: methods may be added. */
public interface Estimate {
    /** How it ended. Check this before using the state. */
    Status status();

    /** The solver's iterations; by areas, the exchanges between neighbours. */
    int iterations();

    /** The value of what the method minimises. */
    double objective();

    /** The estimated x, with NaN where it is undetermined. */
    double[] state();

    /** The readings judged bad, in the frame's order. */
    List<BadReading> badReadings();

    /**
     * The sum of squared residuals, in sigmas, that least squares leaves on all readings, whatever the method. Where a gross
     * reading leads nonlinear least squares astray, it is that of the equations linearised at the robust estimate. NaN, with
     * the note {@code no_chi_square}, if it was not found: where nothing converged, and for a robust method on a linear model
     * with {@link Solver#ADMM_CLASSIC}.
     */
    double chiSquare();

    /** The readings and exact rows, less the states that they determine. */
    int degreesOfFreedom();

    /** The chance that noise alone gives so large a {@link #chiSquare}: a small value says that some reading is bad. */
    double pValue();

    /**
     * What else there is to say, as words; more may be added. {@code iteration_limit}, {@code stalled} or {@code numerical} says
     * why a frame did not converge. {@code no_chi_square} says that there is none. {@code regularised} says that rounding made
     * an area's boundary matrix indefinite, so that its diagonal was raised, which slows the areas but does not move their answer.
     */
    default List<String> notes() {
        return List.of();
    }
}
