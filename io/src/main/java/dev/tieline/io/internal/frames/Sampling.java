package dev.tieline.io.internal.frames;

import java.io.Serializable;
import java.time.Duration;

/**
 * How readings that come at their own times become frames.
 *
 * @param every the length of an interval, in nanoseconds
 * @param maxAge how long before an interval's end a reading may have come
 */
public record Sampling(long every, long maxAge) implements Serializable {
    public static final Duration LONGEST = Duration.ofDays(36_525);

    /** An option's seconds; beyond 292 years, as many as there can be. */
    public static Duration duration(String option, double seconds) {
        if (!(seconds > 0)) {
            throw new IllegalArgumentException(option + " takes seconds above zero, not " + seconds);
        }
        return Duration.ofNanos(Math.round(seconds * 1e9));
    }

    /** An interval's number must leave room in {@link EventSort}'s keys, and its end must be a time. */
    public static Sampling of(Duration interval, Duration maxAge) {
        if (interval.compareTo(Duration.ofMillis(2)) < 0
                || interval.compareTo(LONGEST) > 0
                || maxAge.isNegative()
                || maxAge.isZero()) {
            throw new IllegalArgumentException(
                    "an interval must be from 2 ms to 100 years long, and the greatest age above zero");
        }
        return new Sampling(interval.toNanos(), maxAge.compareTo(LONGEST) < 0 ? maxAge.toNanos() : Long.MAX_VALUE);
    }
}
