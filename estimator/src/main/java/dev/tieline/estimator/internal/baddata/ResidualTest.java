package dev.tieline.estimator.internal.baddata;

import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.stream.IntStream;

/** The test by which every method but the largest normalised residual's judges a reading bad: |r| over a threshold. */
public record ResidualTest(double threshold) {
    /** Takes a bad reading's row, lane and whitened residual. */
    public interface Sink {
        void accept(int row, int lane, double residual);
    }

    /** Reports the bad rows of a stretch of whitened residuals, in order. */
    public void apply(Lanes r, int from, int to, Sink sink) {
        r.beyond(threshold, from, to, (row, lane) -> {
            if (!Double.isNaN(r.get(row, lane))) {
                sink.accept(row, lane, r.get(row, lane));
            }
        });
    }

    /** The bad rows of one frame, among its readings. */
    public int[] apply(double[] r, Loss loss) {
        IntStream.Builder bad = IntStream.builder();
        apply(Lanes.of(r), 0, r.length, (row, lane, residual) -> bad.add(row));
        return bad.build().filter(loss::isMeasured).toArray();
    }
}
