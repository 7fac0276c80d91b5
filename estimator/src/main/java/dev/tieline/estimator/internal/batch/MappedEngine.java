package dev.tieline.estimator.internal.batch;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.Lock;
import java.util.function.Function;
import java.util.stream.IntStream;

/** An engine whose rows take their values from other places of a frame, or are constants. */
public class MappedEngine implements Engine {
    private final Engine inner;
    private final int readings;
    private final int[] source;
    private final double[] constant;
    private final boolean inOrder;

    /**
     * Wraps an engine.
     *
     * @param source for each row, its place in a frame; from {@code readings} on, its place among the constants
     */
    public MappedEngine(Engine inner, int readings, int[] source, double[] constant) {
        this.inner = inner;
        this.readings = readings;
        this.source = source;
        this.constant = constant;
        inOrder = Arrays.equals(source, Ints.identity(readings));
    }

    /** Whether frames and results may pass untouched. */
    protected boolean isTransparent() {
        return inOrder;
    }

    /** A frame's values by row, and after them its amendments, in a new array. */
    public final double[] byRow(double[] frame) {
        double[] values = new double[source.length + frame.length - readings];
        System.arraycopy(frame, readings, values, source.length, frame.length - readings);
        byRow(frame, values);
        return values;
    }

    /** Writes a frame's values by row. */
    public void byRow(double[] frame, double[] values) {
        for (int i = 0; i < source.length; i++) {
            values[i] = source[i] < readings ? frame[source[i]] : constant[source[i] - readings];
        }
    }

    /** An estimate in the frame's terms. */
    protected Estimate restate(Estimate estimate, double[] frame) {
        List<BadReading> bad = estimate.badReadings().stream()
                .filter(b -> source[b.index()] < readings)
                .map(b -> new BadReading(
                        source[b.index()],
                        b.value(),
                        b.estimate(),
                        b.residualSigmas(),
                        b.indistinguishableFrom().stream()
                                .map(row -> source[row])
                                .filter(i -> i < readings)
                                .toList()))
                .sorted(Comparator.comparingInt(BadReading::index))
                .toList();
        return Result.restated(estimate, estimate.state(), bad);
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        if (isTransparent()) {
            return inner.estimate(frames, run);
        }

        List<Integer> numbers = IntStream.range(0, frames.length).boxed().toList();
        Function<Integer, double[]> rows = k -> byRow(frames[k]);
        List<double[]> values = run.map(numbers, rows);
        List<Estimate> results = inner.estimate(values.toArray(double[][]::new), run);
        return numbers.stream().map(k -> restate(results.get(k), frames[k])).toList();
    }

    @Override
    public final int readings() {
        return readings;
    }

    @Override
    public final int groupSize() {
        return inner.groupSize();
    }

    @Override
    public final boolean isConcurrent() {
        return inner.isConcurrent();
    }

    @Override
    public final Lock turn() {
        return inner.turn();
    }

    @Override
    public final void reset() {
        inner.reset();
    }

    @Override
    public final Map<String, Long> statistics() {
        return inner.statistics();
    }
}
