package dev.tieline.io.internal.cases;

import dev.tieline.kernel.internal.arrays.Doubles;
import java.math.BigDecimal;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** How finely a file writes one kind of number, as its numbers show: to so many decimals, or to so many digits. */
final class Rounding {
    /** The numbers that are looked at, and the share of them that may have fewer digits, as they end in zeros. */
    private static final int SAMPLE = 1000;

    private static final double SHORTER = 0.75;

    private final double decimals;
    private final double digits;
    private final double largest;

    /** A few round numbers are no sign of rounding, so no error is taken to be larger than {@code largest}. */
    Rounding(DoubleStream values, double largest) {
        this.largest = largest;
        double[] all = values.filter(value -> Double.isFinite(value) && value != Math.rint(value))
                .toArray();
        int stride = all.length / SAMPLE + 1;
        List<BigDecimal> written = IntStream.range(0, all.length)
                .filter(i -> i % stride == 0)
                // Programs that keep single precision write 1.019 as 1.01900005.
                .mapToObj(i -> new BigDecimal(Float.toString((float) all[i])).stripTrailingZeros())
                .toList();
        decimals = Doubles.quantile(written.stream().mapToDouble(BigDecimal::scale), SHORTER, 15);
        digits = Doubles.quantile(written.stream().mapToDouble(BigDecimal::precision), SHORTER, 15);
    }

    /** The largest error of a value. */
    double of(double value) {
        return Math.min(
                largest, Math.pow(10, Math.max(-decimals, Math.floor(Math.log10(Math.abs(value))) + 1 - digits)) / 2);
    }
}
