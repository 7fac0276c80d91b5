package dev.tieline.estimator;

/** An area's own least-squares solver, for {@link Solver#ADMM_CLASSIC}: existing software with pseudo-measurements. */
@FunctionalInterface
public interface AreaSolver {
    /**
     * Returns the x that minimises the area's sum of ((reading - Hx) / sigma)² plus the sum of weight (x - target)².
     *
     * @param readings one for each row, with outliers already taken off; NaN where missing
     * @param weights one for each state; zero unless it is shared
     * @param targets one for each state
     */
    double[] solve(double[] readings, double[] weights, double[] targets);
}
