package dev.tieline.distributed.internal.batch;

import dev.tieline.estimator.Status;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Carries the angles from frame to frame, so that they do not turn when the reference's area has no readings. One owner. */
final class LastAngles {
    private static final String MOVED = "reference_moved";

    /** By bus, in degrees; NaN while it has had none. The array is replaced, never changed. */
    private double[] angles;

    LastAngles(int buses) {
        angles = Doubles.filled(buses, Double.NaN);
    }

    double[] get() {
        return angles;
    }

    void take(List<GridEstimate> batch) {
        angles = after(angles, batch);
    }

    private static double[] after(double[] before, List<GridEstimate> frames) {
        return IntStream.range(0, before.length)
                .mapToDouble(bus -> last(bus, frames, before[bus]))
                .toArray();
    }

    private static double last(int bus, List<GridEstimate> frames, double otherwise) {
        for (int k = frames.size() - 1; k >= 0; k--) {
            Complex voltage = frames.get(k).voltage(bus);
            if (frames.get(k).status() != Status.NOT_CONVERGED && !Double.isNaN(voltage.re())) {
                return voltage.degrees();
            }
        }
        return otherwise;
    }

    /**
     * A batch's frames are estimated side by side, so none knows the one before it. Those whose reference has moved must be estimated again, unless all have.
     * Returns their places, each with the angles that it is to keep: those of the last frame before it, or else of the first after it.
     */
    SortedMap<Integer, double[]> toRepeat(List<GridEstimate> batch) {
        SortedMap<Integer, double[]> repeated = new TreeMap<>();
        Optional<GridEstimate> firstFixed = batch.stream()
                .filter(estimate -> !estimate.notes().contains(MOVED))
                .findFirst();
        if (firstFixed.isEmpty()
                || batch.stream().noneMatch(estimate -> estimate.notes().contains(MOVED))) {
            return repeated;
        }
        double[] later = after(angles, List.of(firstFixed.get()));
        double[] known = IntStream.range(0, angles.length)
                .mapToDouble(bus -> Double.isNaN(angles[bus]) ? later[bus] : angles[bus])
                .toArray();
        for (int k = 0; k < batch.size(); k++) {
            if (batch.get(k).notes().contains(MOVED)) {
                repeated.put(k, known);
            } else {
                known = after(known, batch.subList(k, k + 1));
            }
        }
        return repeated;
    }
}
