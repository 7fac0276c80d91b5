package dev.tieline.kernel.internal.problem;

/** What the one tolerance means to each solver. */
public final class Tolerances {
    /** A reading counts towards the allowed gap with at most this loss, that of about 20 sigmas: so no outlier's size matters. */
    public static final double LARGEST_LOSS = 25;

    /** The relative error of a computed residual's terms. */
    public static final double ROUNDING = 1e-15;

    /** Readings whose mean loss is under this have no noise, as those of a power flow. */
    private static final double NOISELESS = 1e-3;

    private Tolerances() {}

    /** How far an objective may be above its minimum, given its sum with each row held to {@link #LARGEST_LOSS}. The number of rows matters only for absolute values. */
    public static double gap(Options options, Options.Norm norm, double capped, int rows) {
        if (norm == Options.Norm.ABSOLUTE && capped < NOISELESS * rows) {
            // A multiplier grows with its residual, so one of under 1e-5 sigmas would take thousands of steps.
            return 10 * options.tolerance() * rows;
        }
        if (norm == Options.Norm.ABSOLUTE) {
            return options.tolerance() / 2 * Math.max(capped, 1);
        }
        return 100 * options.tolerance() * Math.max(capped, 1e-3);
    }

    /** The error that a direct solve may leave in a state. */
    public static double accuracy(Options options) {
        return Math.max(1e-11, Math.min(1e-9, options.tolerance()));
    }

    /** By how much one of so many firm rows may miss, whitened. For a reading that is also a small share of its sigma. */
    public static double violation(Options options, Rows rows, int row, int firmRows) {
        double sigma = rows.sigma()[row];
        double wanted = Math.min(100 * options.tolerance(), sigma > 0 ? 1e-3 * sigma : 1);
        return wanted + ROUNDING * rows.h().norm(row) * Math.sqrt(firmRows + 9.0);
    }
}
