package dev.tieline.grid.internal.causes;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Finds the meters whose residuals stay high through some frames of a window, by cumulative sums (Page, Biometrika 41, 1954). */
final class Symptoms {
    /** In a batch of fewer frames, every bad reading is a symptom. In a longer one, a symptom lasts at least one less than this. */
    static final int BATCH = 4;

    /** Normalised residuals count up to this size, so that one outlier is not a run. */
    private static final float CLIP = 4;

    /** A residual beyond this is bad by itself. */
    static final double BAD = CLIP - 0.5;

    /** What the sums lose in each frame: with sign, and in size. */
    private static final float DRIFT = 0.4f;

    private static final float LOUD = 2.5f;

    /** What a run's sum in size must reach: four frames at the clip. */
    private static final float LOUD_RUN = 6;

    /** A steady residual below this is ordinary, as a meter's calibration or its deadband leaves it. */
    private static final double SLIGHT = 1;

    /**
     * A run of frames in which a meter is off.
     *
     * @param height its mean residual there, normalised, whatever the sign
     * @param steady whether the residual keeps its sign
     */
    record Symptom(int meter, long first, int count, double height, boolean steady) {
        double strength() {
            return height * height * count;
        }

        long middle() {
            return first + count / 2;
        }

        boolean includes(long frame) {
            return frame >= first && frame < first + count;
        }
    }

    /** Says which residuals are explained already. */
    interface Cover {
        /** By frame. */
        LongPredicate of(int meter);
    }

    private record Run(int from, int to, double sum) {
        int count() {
            return to - from;
        }
    }

    private final Window window;
    private final float[] normalisers;
    private final double least;
    private final int shortest;
    private final int[] notable;

    /** Those of the window as it is now. A sum must reach {@code least} in squared sigmas, in at least {@code shortest} frames. */
    Symptoms(Window window, Background background, double least, int shortest) {
        this.window = window;
        this.least = least;
        this.shortest = shortest;
        normalisers = window.normalisers;
        int[] raw = notable(window, normalisers, least);
        notable = background.settle(raw) ? notable(window, normalisers, least) : raw;
    }

    /** The strongest first. */
    List<Symptom> beyond(Cover cover) {
        List<Symptom> found = new ArrayList<>();
        if (window.end < BATCH) {
            for (long t = 0; t < window.end; t++) {
                for (int i : notable) {
                    if (isBad(window, t, i) && !cover.of(i).test(t)) {
                        found.add(new Symptom(i, t, 1, Math.abs(window.excess(t, i)), false));
                    }
                }
            }
        } else {
            double[] series = new double[(int) (window.end - window.start())];
            for (int i : notable) {
                LongPredicate covered = cover.of(i);
                for (int t = 0; t < series.length; t++) {
                    float value = window.excess(window.start() + t, i) * normalisers[i];
                    series[t] = Float.isNaN(value) || covered.test(window.start() + t) ? 0 : value;
                }
                examine(
                                i,
                                series,
                                window.start(),
                                least * series.length / window.distinct(i, window.start(), series.length))
                        .ifPresent(found::add);
            }
        }
        found.sort(Comparator.comparingDouble(symptom -> -symptom.strength()));
        return found;
    }

    private static boolean isBad(Window window, long frame, int meter) {
        return Math.abs(window.excess(frame, meter)) > BAD;
    }

    /** The pass over all residuals, in loops that the compiler can turn into vector code. */
    private static int[] notable(Window window, float[] normalisers, double least) {
        int count = normalisers.length;
        if (window.end < BATCH) {
            return Ints.where(count, i -> LongStream.range(0, window.end).anyMatch(t -> isBad(window, t, i)));
        }
        float[] baseline = window.baseline;
        float overNoise = (float) (1 / window.noise);
        float[] clipped = new float[count];
        float[] up = new float[count];
        float[] down = new float[count];
        float[] loud = new float[count];
        float[] peak = new float[count];
        float[] loudest = new float[count];
        for (long t = window.start(); t < window.end; t++) {
            float[] residuals = window.residuals(t);
            for (int i = 0; i < count; i++) {
                clipped[i] = Float.isNaN(residuals[i]) ? 0 : (residuals[i] - baseline[i]) * overNoise * normalisers[i];
            }
            for (int i = 0; i < count; i++) {
                clipped[i] = Math.max(-CLIP, Math.min(CLIP, clipped[i]));
            }
            accumulate(clipped, 1, up, peak);
            accumulate(clipped, -1, down, peak);
            for (int i = 0; i < count; i++) {
                loud[i] = Math.max(0, loud[i] + Math.abs(clipped[i]) - LOUD);
                loudest[i] = Math.max(loudest[i], loud[i]);
            }
        }
        // Of the runs that are significant, the shortest has the lowest sum.
        double lowest = Math.sqrt((BATCH - 1) * least) - (BATCH - 1) * DRIFT;
        return Ints.where(count, i -> peak[i] >= lowest || loudest[i] >= LOUD_RUN);
    }

    private static void accumulate(float[] values, float sign, float[] sums, float[] peak) {
        for (int i = 0; i < values.length; i++) {
            sums[i] = Math.max(0, sums[i] + sign * values[i] - DRIFT);
            peak[i] = Math.max(peak[i], sums[i]);
        }
    }

    private Optional<Symptom> examine(int meter, double[] series, long start, double least) {
        double[] clipped = new double[series.length];
        Arrays.setAll(clipped, t -> Math.max(-CLIP, Math.min(CLIP, series[t])));
        Run rising = best(clipped, 1, DRIFT);
        Run falling = best(clipped, -1, DRIFT);
        int sign = rising.sum > falling.sum ? 1 : -1;
        Run run = sign > 0 ? rising : falling;
        // The likeliest ends of a run are those for a drift of half its height.
        run = best(clipped, sign, Math.max(DRIFT, run.sum / Math.max(1, run.count()) / 2));
        if (run.sum * run.sum >= least * run.count()
                && run.sum >= SLIGHT * run.count()
                && run.count() >= shortest
                && lasts(clipped, run, sign)) {
            return Optional.of(new Symptom(
                    meter, start + run.from, run.count(), height(series, run, run.sum / run.count()), true));
        }
        Arrays.setAll(clipped, t -> Math.abs(clipped[t]));
        run = best(clipped, 1, LOUD);
        return run.sum - LOUD * run.count() >= Math.max(LOUD_RUN, (shortest + 1) * (CLIP - LOUD))
                ? Optional.of(new Symptom(meter, start + run.from, run.count(), height(series, run, CLIP), false))
                : Optional.empty();
    }

    /** Whether a run is more than too few outliers and some luck. */
    private boolean lasts(double[] clipped, Run run, int sign) {
        int count = run.count() - shortest + 1;
        double rest = IntStream.range(run.from, run.to)
                .mapToDouble(t -> sign * clipped[t])
                .sorted()
                .limit(count)
                .sum();
        return rest > 0 && rest * rest >= 10 * count;
    }

    private static double height(double[] series, Run run, double clippedMean) {
        double median = Doubles.quantile(Arrays.stream(series, run.from, run.to).map(Math::abs), 0.5, 0);
        return median > CLIP ? median : clippedMean;
    }

    /** The run with the largest sum of sign times value less drift. Its sum is given without the drift. */
    private static Run best(double[] values, int sign, double drift) {
        int from = 0;
        int to = 0;
        double most = 0;
        double sum = 0;
        for (int t = 0, begun = 0; t < values.length; t++) {
            sum += sign * values[t] - drift;
            if (sum <= 0) {
                sum = 0;
                begun = t + 1;
            } else if (sum > most) {
                most = sum;
                from = begun;
                to = t + 1;
            }
        }
        return new Run(from, to, most + drift * (to - from));
    }
}
