package dev.tieline.estimator.internal.result;

import dev.tieline.estimator.Estimate;
import dev.tieline.kernel.internal.problem.Way;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** Counts an estimator's frames by the way that each took. docs/solver.md lists them. Safe to share. */
public final class Ways {
    /** By areas: beside other frames, which share their exchanges, or by itself. */
    public static final String AREAS_TOGETHER = "areas_together";

    public static final String AREAS_SINGLY = "areas_singly";

    /** Solved again without some readings, or with another reference bus. */
    public static final String REPEATED = "repeated";

    private final Map<String, LongAdder> counts = new LinkedHashMap<>();

    public Ways() {
        Stream.concat(Arrays.stream(Way.values()).map(Way::word), Stream.of(AREAS_TOGETHER, AREAS_SINGLY, REPEATED))
                .forEach(way -> counts.put(way, new LongAdder()));
    }

    public static String of(Estimate estimate) {
        return ((Result) estimate).way();
    }

    /** Counts an estimate, and returns it. */
    public Estimate count(Estimate estimate) {
        Objects.requireNonNull(counts.get(of(estimate))).increment();
        return estimate;
    }

    /** Other statistics, and after them each way's count as {@code frames_} and its word. */
    public Map<String, Long> after(Map<String, Long> statistics) {
        Map<String, Long> all = new LinkedHashMap<>(statistics);
        counts.forEach((way, frames) -> all.put("frames_" + way, frames.sum()));
        return all;
    }
}
