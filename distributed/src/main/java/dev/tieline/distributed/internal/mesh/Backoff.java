package dev.tieline.distributed.internal.mesh;

import java.util.concurrent.ThreadLocalRandom;

/** The waits between calls that fail, as gRPC's specification has them. One owner at a time. */
final class Backoff {
    private static final double FIRST_MILLIS = 1000;
    private static final double MULTIPLIER = 1.6;
    private static final double JITTER = 0.2;
    private static final double LONGEST_MILLIS = 120_000;

    private double next = FIRST_MILLIS;

    long nextMillis() {
        double wait = next * ThreadLocalRandom.current().nextDouble(1 - JITTER, 1 + JITTER);
        next = Math.min(LONGEST_MILLIS, next * MULTIPLIER);
        return Math.round(wait);
    }

    void reset() {
        next = FIRST_MILLIS;
    }
}
