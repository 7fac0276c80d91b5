package dev.tieline.grid.internal.causes;

import dev.tieline.kernel.internal.arrays.Doubles;

/** Finds where residuals step from one level to another, by two-sample tests at each frame. */
final class Steps {
    /** In a meter's sigmas, a step of this size is a deadband's; and this share of a residual is the load's doing. */
    private static final double ORDINARY = 1;

    private static final double SHARE = 0.1;

    /** What a meter's squared statistic must exceed to count, and then the sum of the excesses. */
    private static final double SIGNIFICANT = 25;

    private Steps() {}

    /** Frames from the first up to the end, which is not among them. */
    record Stretch(long first, long end) {
        int count() {
            return (int) (end - first);
        }
    }

    /** That part of a stretch around one of its frames in which none of some meters' residuals steps. */
    static Stretch steady(Window window, int[] meters, Stretch within, long frame) {
        if (within.count() < 2) {
            return within;
        }
        double[] evidence = new double[within.count()];
        for (int meter : meters) {
            double[] series = withoutSpikes(window, meter, within.first, within.count());
            weigh(series, (t, statistic) -> evidence[t] += Math.max(0, statistic - SIGNIFICANT));
        }
        int best = Doubles.placeOfLargest(evidence);
        long step = within.first + best;
        return !(evidence[best] > SIGNIFICANT)
                ? within
                : steady(
                        window,
                        meters,
                        step <= frame ? new Stretch(step, within.end) : new Stretch(within.first, step),
                        frame);
    }

    /** The mean of a meter's residuals in the window; if they step, that on the side which is nearer to zero. */
    static double calmLevel(Window window, int meter) {
        double[] series = withoutSpikes(window, meter, window.start(), window.frames());
        double[] evidence = new double[series.length];
        weigh(series, (t, statistic) -> evidence[t] = statistic);
        int best = Doubles.placeOfLargest(evidence);
        int step = evidence[best] > SIGNIFICANT ? best : 0;
        double after = mean(series, step, series.length);
        return window.noise
                * (step > 0 && Math.abs(mean(series, 0, step)) < Math.abs(after) ? mean(series, 0, step) : after);
    }

    private static double mean(double[] values, int from, int to) {
        double sum = 0;
        for (int t = from; t < to; t++) {
            sum += values[t];
        }
        return sum / (to - from);
    }

    /** The running median of three, in which a gap has the value before it. */
    private static double[] withoutSpikes(Window window, int meter, long first, int count) {
        double[] given = new double[count];
        for (int t = 0; t < count; t++) {
            double value = window.residuals(first + t)[meter] / window.noise;
            given[t] = !Double.isNaN(value) ? value : t > 0 ? given[t - 1] : 0;
        }
        double[] smooth = given.clone();
        for (int t = 0; count >= 3 && t < count; t++) {
            int at = Math.max(1, Math.min(count - 2, t));
            smooth[t] = Math.max(
                    Math.min(given[at - 1], given[at]), Math.min(Math.max(given[at - 1], given[at]), given[at + 1]));
        }
        return smooth;
    }

    private interface Sink {
        void accept(int step, double statistic);
    }

    /** A robust estimate may move its misfit from meter to meter and back, so a step is measured against the residual's own restlessness. */
    private static void weigh(double[] series, Sink sink) {
        int count = series.length;
        double total = series[0];
        double variance = 1;
        for (int t = 1; t < count; t++) {
            total += series[t];
            variance += (series[t] - series[t - 1]) * (series[t] - series[t - 1]) / (10 * count);
        }
        double before = 0;
        for (int t = 1; t < count; t++) {
            before += series[t - 1];
            double a = before / t;
            double b = (total - before) / (count - t);
            double step = Math.max(0, Math.abs(a - b) - ORDINARY - SHARE * Math.min(Math.abs(a), Math.abs(b)));
            sink.accept(t, step * step * t * (count - t) / count / variance);
        }
    }
}
