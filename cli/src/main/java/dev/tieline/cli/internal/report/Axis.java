package dev.tieline.cli.internal.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A chart's axis with round ticks. On a logarithmic one, the bounds and the step are powers of ten.
 *
 * @param from where the low bound is drawn
 * @param to where the high one is
 */
record Axis(double low, double high, double step, boolean log, boolean clock, int from, int to) {
    private static final int DAY = 86_400;

    /** Steps of time that are round, in seconds. */
    private static final double[] TIME_STEPS = {
        0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200,
        DAY
    };

    /** Between two times, in seconds since 1970. */
    static Axis ofTime(double first, double last, int from, int to) {
        double rough = (last - first) / 6;
        double step = Arrays.stream(TIME_STEPS)
                .filter(each -> each >= rough)
                .findFirst()
                .orElse(DAY * Math.ceil(rough / DAY));
        return new Axis(Math.floor(first / step) * step, Math.ceil(last / step) * step, step, false, true, from, to);
    }

    static Axis over(Stream<double[]> values, boolean log, int from, int to) {
        DoubleSummaryStatistics range = values.flatMapToDouble(Arrays::stream)
                .map(v -> log ? Math.log10(v) : v)
                .summaryStatistics();
        double low = range.getCount() == 0 ? 0 : range.getMin();
        double high = range.getCount() == 0 ? 1 : range.getMax();
        double rough = (high - low > 1e-9 * Math.abs(high) ? high - low : Math.max(1, Math.abs(high))) / 6;
        double decade = Math.pow(10, Math.floor(Math.log10(rough)));
        double step = log ? Math.ceil(rough) : decade * (rough <= 2 * decade ? 2 : rough <= 5 * decade ? 5 : 10);
        double first = Math.floor(low / step + 1e-9) * step;
        return new Axis(
                first, Math.max(first + step, Math.ceil(high / step - 1e-9) * step), step, log, false, from, to);
    }

    double[] ticks() {
        return IntStream.rangeClosed(0, (int) Math.round((high - low) / step))
                .mapToDouble(k -> Math.rint(low / step + k) * step)
                .map(v -> log ? Math.pow(10, v) : v)
                .toArray();
    }

    double place(double value) {
        return from + ((log ? Math.log10(value) : value) - low) / (high - low) * (to - from);
    }

    String label(double tick) {
        if (!Double.isFinite(tick)) {
            return "";
        }
        if (clock) {
            String pattern = step >= DAY ? "MM-dd" : step >= 60 ? "HH:mm" : step >= 1 ? "HH:mm:ss" : "mm:ss.SS";
            return DateTimeFormatter.ofPattern(pattern, Locale.ROOT)
                    .format(Instant.ofEpochMilli(Math.round(1000 * tick)).atOffset(ZoneOffset.UTC));
        }
        BigDecimal rounded = new BigDecimal(tick, new MathContext(9)).stripTrailingZeros();
        boolean plain = tick == 0 || (Math.abs(tick) >= (log ? 0.99 : 1e-4) && Math.abs(tick) < (log ? 1e5 : 1e7));
        return plain ? rounded.toPlainString() : log ? "1e" + Math.round(Math.log10(tick)) : rounded.toString();
    }
}
