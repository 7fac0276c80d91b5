package dev.tieline.kernel;

import java.util.List;

/**
 * What a {@link BatchSolver} found for one frame. It is a view, which holds only while it is being handed over; the arrays and lists that it
 * returns belong to the caller. Not for implementing: methods may be added.
 */
public interface Fit {
    /**
     * A reading whose residual is beyond the threshold for bad ones.
     *
     * @param row its place in the frame
     * @param value what was read
     * @param fitted what the state says that it should be
     * @param residualSigmas their difference, in sigmas
     */
    record Outlier(int row, double value, double fitted, double residualSigmas) {}

    /** The frame's place in its batch. */
    int frame();

    /** Whether the tolerance was reached. If not, the state is the last iterate. */
    boolean isConverged();

    /** {@code converged}, or why not: {@code iteration_limit}, {@code stalled} or {@code numerical}. */
    String ending();

    /** Whether the readings determine every state. */
    boolean isDetermined();

    /** The way that the frame took, such as {@code lanes}; {@code careful} is the slow one. More words may be added. */
    String way();

    /** The linear systems that were solved for it. */
    int iterations();

    /** The loss of the residuals, each divided by its sigma. */
    double objective();

    /** The sum of squared residuals, in sigmas, that least squares leaves; NaN if it was not found. */
    double chiSquare();

    /** The readings and exact rows, less the states that they determine. */
    int degreesOfFreedom();

    /** One value for each column, NaN where it is undetermined. */
    double[] state();

    /** In the frame's order. */
    List<Outlier> outliers();
}
