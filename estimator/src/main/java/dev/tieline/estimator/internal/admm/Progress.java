package dev.tieline.estimator.internal.admm;

import java.util.Arrays;

/** Tells a converging iteration from a stalled one, whose steps are small too. */
final class Progress {

    /** Residuals this small are rounding noise, and show no rate. */
    private static final double NOISE = 1e-13;

    private double[] history = new double[64];
    private int count;
    private final int shortestWindow;

    /** The rate is measured over at least so many iterations. */
    Progress(int shortestWindow) {
        this.shortestWindow = shortestWindow;
    }

    /** Takes the latest residual, and returns the sum of those to come if they keep falling at the recent rate. */
    double remaining(double residual) {
        if (count == history.length) {
            history = Arrays.copyOf(history, 2 * count);
        }
        history[count++] = residual;
        if (residual <= NOISE) {
            return residual;
        }
        int window = Math.max(shortestWindow, count / 8);
        if (count <= window) {
            return Double.POSITIVE_INFINITY;
        }
        double rate = StrictMath.pow(residual / history[count - 1 - window], 1.0 / window);
        return rate < 1 ? residual / (1 - rate) : Double.POSITIVE_INFINITY;
    }
}
