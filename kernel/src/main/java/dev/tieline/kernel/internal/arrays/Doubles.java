package dev.tieline.kernel.internal.arrays;

import java.util.Arrays;
import java.util.stream.DoubleStream;

/** Small operations on plain arrays of numbers. */
public final class Doubles {
    private Doubles() {}

    public static double[] filled(int length, double value) {
        double[] array = new double[length];
        Arrays.fill(array, value);
        return array;
    }

    /** The largest size of any value; NaN if there is one. */
    public static double largest(double[] values) {
        double largest = 0;
        for (double value : values) {
            largest = Math.max(largest, Math.abs(value));
        }
        return largest;
    }

    /** y += a x. */
    public static void addScaled(double a, double[] x, double[] y) {
        for (int i = 0; i < y.length; i++) {
            y[i] += a * x[i];
        }
    }

    /** The values at the given places. */
    public static double[] select(double[] values, int[] places) {
        double[] selected = new double[places.length];
        for (int i = 0; i < places.length; i++) {
            selected[i] = values[places[i]];
        }
        return selected;
    }

    /** Ones, but for zeros at the given places. */
    public static double[] onesExcept(int length, int[] places) {
        double[] array = filled(length, 1);
        for (int place : places) {
            array[place] = 0;
        }
        return array;
    }

    /** The value that a share of the others lie below; a fallback if there are none. */
    public static double quantile(DoubleStream values, double share, double fallback) {
        double[] sorted = values.sorted().toArray();
        return sorted.length == 0 ? fallback : sorted[(int) (share * sorted.length)];
    }

    /** The first place of the largest value; 0 if there is none. */
    public static int placeOfLargest(double[] values) {
        int place = 0;
        for (int k = 1; k < values.length; k++) {
            place = values[k] > values[place] ? k : place;
        }
        return place;
    }
}
