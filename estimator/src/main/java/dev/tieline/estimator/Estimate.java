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
}
