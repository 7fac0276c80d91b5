package dev.tieline.estimator.internal.result;

/** The chi-square distribution, through the incomplete gamma function (Abramowitz and Stegun, 6.5.29 and 6.5.31). */
final class ChiSquare {
    private ChiSquare() {}

    /** The chance of a value at least this large. */
    static double tail(double value, int degreesOfFreedom) {
        double a = degreesOfFreedom / 2.0;
        double x = value / 2;
        if (!(x < Double.POSITIVE_INFINITY)) {
            return Double.isNaN(x) ? x : 0;
        }
        double scale = Math.exp(a * Math.log(x) - x - logGamma(a));
        // Both expansions need a number of terms that grows with the root of a.
        int terms = 100 + (int) (10 * Math.sqrt(a));
        double rest = 0;
        if (x < a + 1) {
            for (int n = terms; n > 0; n--) {
                rest = x / (a + n) * (1 + rest);
            }
            return 1 - scale * (1 + rest) / a;
        }
        for (int n = terms; n > 0; n--) {
            rest = n * (a - n) / (x - a + 2 * n + 1 + rest);
        }
        return scale / (x - a + 1 + rest);
    }

    /** Stirling's series, after raising the argument to where it is exact enough. */
    private static double logGamma(double a) {
        if (a < 20) {
            return logGamma(a + 1) - Math.log(a);
        }
        return (a - 0.5) * Math.log(a)
                - a
                + 0.5 * Math.log(2 * Math.PI)
                + (1 - (1 - 2 / (7 * a * a)) / (30 * a * a)) / (12 * a);
    }
}
