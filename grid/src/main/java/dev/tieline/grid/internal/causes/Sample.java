package dev.tieline.grid.internal.causes;

import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/**
 * Some successive frames of a patch, to be judged as one whose errors are smaller by the root of their number.
 * @param first the number of the first
 * @param threshold the misfit that any one explanation must account for, given how many are tried
 */
record Sample(Patch patch, long first, double[][] readings, double threshold) {
    /** A residual this many sigmas from its meter's median is an outlier of its own, and stays out of a mean. */
    private static final double STRAY = 4.5;

    int frames() {
        return readings.length;
    }

    /** The typical reading of a meter. */
    double median(int meter) {
        return Doubles.quantile(
                Arrays.stream(readings).mapToDouble(frame -> frame[meter]).filter(Double::isFinite), 0.5, Double.NaN);
    }

    /**
     * The one frame that stands for all if some causes hold, with the devices turned back. It is what the middle frame's estimate
     * would read plus the mean residuals, so the load may move and the phasors spin.
     */
    double[] merged(List<Cause> causes) {
        List<double[]> frames =
                Arrays.stream(readings).map(frame -> turnedBack(frame, causes)).toList();
        if (frames.size() == 1) {
            return frames.get(0);
        }
        Patch.Variant variant = patch.variant(causes);
        List<float[]> residuals = new ArrayList<>();
        Batches.run(variant.model(), Patch.SETTINGS, frames.iterator(), (frame, estimate) -> {
            float[] own = new float[frame.length];
            MeteredGrid.residuals(variant.model(), variant.idle(), estimate.state(), frame, own);
            residuals.add(own);
        });
        double[] merged = frames.get(frames.size() / 2).clone();
        for (int i : Ints.where(merged.length, k -> patch.meters.get(k).sigma() > 0)) {
            merged[i] += patch.meters.get(i).sigma()
                    * (mean(frames.size(), t -> residuals.get(t)[i]) - residuals.get(frames.size() / 2)[i]);
        }
        return merged;
    }

    private double[] turnedBack(double[] frame, List<Cause> causes) {
        double[] turned = frame.clone();
        for (Cause cause : causes) {
            for (int i : cause.kind() == Cause.Kind.DEVICE_ANGLE ? patch.metersOf(cause) : new int[0]) {
                turned[i] = patch.turned(i, frame, -cause.size());
            }
        }
        return turned;
    }

    /** The mean of some residuals, without strays; NaN if so many are missing that it is less exact than others. */
    static double mean(int count, IntToDoubleFunction residual) {
        double[] values = new double[count];
        int present = 0;
        for (int t = 0; t < count; t++) {
            values[present] = residual.applyAsDouble(t);
            present += Double.isNaN(values[present]) ? 0 : 1;
        }
        if (4 * present < 3 * count) {
            return Double.NaN;
        }
        double total = 0;
        double farthest = 0;
        double squares = 0;
        for (int k = 0; k < present; k++) {
            total += values[k];
        }
        for (int k = 0; k < present; k++) {
            double distance = Math.abs(values[k] - total / present);
            farthest = distance > farthest ? distance : farthest;
            squares += distance * distance;
        }
        // The median is within a standard deviation of the mean, so mostly nothing need be sorted.
        return farthest + Math.sqrt(squares / present) < STRAY ? total / present : withoutStrays(values, present);
    }

    private static double withoutStrays(double[] values, int present) {
        Arrays.sort(values, 0, present);
        double median = values[present / 2];
        double sum = 0;
        int kept = 0;
        for (int k = 0; k < present; k++) {
            if (Math.abs(values[k] - median) < STRAY + 0.5 * Math.abs(median)) {
                sum += values[k];
                kept++;
            }
        }
        return sum / kept;
    }
}
