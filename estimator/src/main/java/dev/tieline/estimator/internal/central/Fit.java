package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;

/** One frame's problem, linear or not, with its present state. */
public interface Fit {
    /** The loss that a method starts with, without the missing rows. */
    Loss loss(Method method);

    /** Moves the state to the minimum of a loss, and says whether it arrived. */
    boolean minimise(Loss loss);

    /** The whitened residuals; zero where a reading is missing. */
    double[] residuals();

    /** The least-squares factor of the rows in the last loss, with their matrix at the present state. */
    CheckedFactor factor();
}
