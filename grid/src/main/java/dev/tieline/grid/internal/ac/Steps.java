package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.Map;

/** Solves Gauss-Newton's linear problems, for the Jacobians that it owns. One owner. */
interface Steps {
    /** How much of the work on the Jacobian must be done again, from least to most. */
    enum Renewal {
        /** The last factor will do: with the exact gradient, the steps still lead to the exact minimum. */
        NOTHING,
        FACTOR,
        /** Also which states are determined. */
        RANK
    }

    /**
     * A solution.
     *
     * @param change by state
     * @param predicted the objective that the linear model expects after it
     * @param iterations what it counts towards the limit
     */
    record Step(double[] change, boolean converged, double predicted, int iterations) {}

    /** Where the equations write their derivatives, by area. */
    double[][] jacobians();

    /** Solves to an accuracy in the states, for least squares, or else to half the settings' gap. */
    Step solve(Loss loss, double[] r, Renewal renewal, double accuracy, int most, Run run);

    /** Sets to NaN the states that the last rank left undetermined, and returns that rank. */
    int blankUndetermined(double[] state);

    /** The sum of squares, in whitened units, to which constraints can be met. */
    double allowedViolation();

    /** The factor of the present Jacobian. */
    CheckedFactor factor();

    Map<String, Long> statistics();
}
