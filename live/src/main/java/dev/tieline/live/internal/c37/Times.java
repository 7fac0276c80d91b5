package dev.tieline.live.internal.c37;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Locale;

/** A stream's times are microseconds since 1970, in UTC. */
public final class Times {
    public static final long SECOND = 1_000_000;

    /** Labels have one length, so that they sort as their times do. */
    private static final DateTimeFormatter LABEL = DateTimeFormatter.ofPattern(
                    "uuuu-MM-dd'T'HH:mm:ss.SSSSSS'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    private Times() {}

    /** By this machine's clock. */
    public static long now() {
        return ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
    }

    /** Microseconds from an origin that no setting of the clock moves. */
    public static long elapsed() {
        return System.nanoTime() / 1000;
    }

    public static String label(long time) {
        return LABEL.format(Instant.EPOCH.plus(time, ChronoUnit.MICROS));
    }
}
