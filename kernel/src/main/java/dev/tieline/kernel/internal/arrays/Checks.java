package dev.tieline.kernel.internal.arrays;

/** The checks that public methods make on their arguments. */
public final class Checks {
    private Checks() {}

    public static void length(String name, int actual, int expected) {
        if (actual != expected) {
            throw new IllegalArgumentException(name + " has " + actual + " values, but needs " + expected);
        }
    }

    public static void nonNegative(String name, double value) {
        if (!(value >= 0 && value < Double.POSITIVE_INFINITY)) {
            throw new IllegalArgumentException(name + " must be finite and not negative, but is " + value);
        }
    }

    public static void nonNegative(String name, double[] values) {
        for (double value : values) {
            nonNegative(name, value);
        }
    }

    public static double positive(String name, double value) {
        if (!(value > 0 && value < Double.POSITIVE_INFINITY)) {
            throw new IllegalArgumentException(name + " must be a positive number, but is " + value);
        }
        return value;
    }

    public static void limits(String name, double lower, double upper) {
        if (!(lower <= upper && lower < Double.POSITIVE_INFINITY && upper > Double.NEGATIVE_INFINITY)) {
            throw new IllegalArgumentException(
                    "the limits of " + name + ", " + lower + " to " + upper + ", allow nothing");
        }
    }

    /** Standard deviations, one for each of so many rows. */
    public static void sigmas(double[] sigmas, int rows) {
        length("sigmas", sigmas.length, rows);
        for (int i = 0; i < sigmas.length; i++) {
            if (!(sigmas[i] >= 0)) {
                throw new IllegalArgumentException("sigma " + i + " is " + sigmas[i] + ", but cannot be negative");
            }
        }
    }
}
