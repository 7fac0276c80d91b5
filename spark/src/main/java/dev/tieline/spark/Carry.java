package dev.tieline.spark;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.frames.Timestamps;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.io.IOException;
import java.io.Serializable;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.jspecify.annotations.Nullable;

/** A control keeps its last value, which may have come in another task. So a first pass finds what each partition leaves to those after it. */
final class Carry {
    private Carry() {}

    /** Makes one partition's frames. */
    interface Frames<T> extends Serializable {
        Iterator<Frame> of(Iterator<T> partition) throws IOException;
    }

    /** A partition's first time, if its label is one, and its controls' last values. */
    private record Left(@Nullable Long first, double[] values) implements Serializable {}

    /** The instant that a label names; null if it is no time. */
    static @Nullable Long time(String label) {
        Timestamps times = new Timestamps();
        try {
            long nanos = times.nanos(label);
            return times.areTimes() ? nanos : null;
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    /** Takes the values that a frame gives its controls, and gives it the others' last ones. */
    static void hold(double[] frame, double[] held) {
        for (int k = 0, at = frame.length - held.length; k < held.length; k++, at++) {
            held[k] = Double.isNaN(frame[at]) ? held[k] : frame[at];
            frame[at] = held[k];
        }
    }

    /** The controls' values before each partition. Partitions follow each other by their first times or, without those, by their numbers. */
    static <T> double[][] before(JavaRDD<T> partitions, Frames<T> frames, int controls) {
        double[][] before = new double[partitions.getNumPartitions()][controls];
        if (controls == 0) {
            return before;
        }
        List<Left> left = partitions
                .mapPartitions(partition ->
                        List.of(pass(frames.of(partition), controls)).iterator())
                .collect();
        double[] held = Doubles.filled(controls, Double.NaN);
        IntStream.range(0, left.size())
                .boxed()
                .sorted(Comparator.comparing(k -> Objects.requireNonNullElse(left.get(k).first, 0L)))
                .forEach(k -> {
                    before[k] = held.clone();
                    hold(left.get(k).values, held);
                });
        return before;
    }

    private static Left pass(Iterator<Frame> frames, int controls) {
        double[] held = Doubles.filled(controls, Double.NaN);
        Long first = null;
        for (boolean begun = false; frames.hasNext(); begun = true) {
            Frame frame = frames.next();
            first = begun ? first : time(frame.label());
            hold(frame.readings(), held);
        }
        return new Left(first, held);
    }
}
