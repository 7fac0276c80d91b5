package dev.tieline.estimator.internal.problem;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;

/** What the one tolerance means to each solver. */
public final class Tolerances {
    /** The sum of squares by which a central solve may break constraints, in their whitened units. */
    public static final double FEASIBLE = 1e-12;

    private Tolerances() {}

    /** How far an objective may be above its minimum. */
    public static double gap(Settings settings, double objective) {
        if (settings.method() == Method.LAV) {
            return settings.tolerance() / 2 * Math.max(objective, 1);
        }
        return 100 * settings.tolerance() * Math.max(objective, 1e-3);
    }

    /** The error that a direct solve may leave in a state. */
    public static double accuracy(Settings settings) {
        return Math.max(1e-11, Math.min(1e-9, settings.tolerance()));
    }

    /** The residual at which the loss turns from quadratic to linear. */
    public static double threshold(Settings settings) {
        return settings.method() == Method.HUBER ? settings.lambda() : Double.POSITIVE_INFINITY;
    }

    /** Huber's loss of one residual. */
    public static double loss(double residual, double threshold) {
        double size = Math.abs(residual);
        return size <= threshold ? size * size / 2 : threshold * (size - threshold / 2);
    }

    /** The sum of squares by which constraints may be broken, in their whitened units, by areas or between steps. */
    public static double violation(Settings settings) {
        return Math.max(10 * FEASIBLE, Math.pow(1000 * settings.tolerance(), 2));
    }
}
