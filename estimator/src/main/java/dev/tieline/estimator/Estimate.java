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
     * The sum of squared residuals, in sigmas, that least squares leaves on all readings, whatever the method. NaN if
     * that was not found: where it did not converge, and for a robust method with {@link Solver#ADMM_CLASSIC}.
     */
    double chiSquare();

    /** The readings and exact rows, less the states that they determine. */
    int degreesOfFreedom();

    /** The chance that noise alone gives so large a {@link #chiSquare}: a small value says that some reading is bad. */
    double pValue();
}
