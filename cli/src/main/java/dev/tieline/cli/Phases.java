package dev.tieline.cli;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where the main thread's time goes. Solving on other threads while it reads or writes counts as that. */
final class Phases {
    enum Phase {
        READ,
        PREPARE,
        SOLVE,
        WRITE
    }

    private final Map<Phase, Long> nanos = new EnumMap<>(Phase.class);
    private @Nullable Phase current;
    private long since;

    void enter(@Nullable Phase phase) {
        long now = System.nanoTime();
        if (current != null) {
            nanos.merge(current, now - since, Long::sum);
        }
        current = phase;
        since = now;
    }

    /** Stops the clock. */
    Map<String, Double> seconds() {
        enter(null);
        Map<String, Double> seconds = new LinkedHashMap<>();
        for (Phase phase : Phase.values()) {
            seconds.put(Subcommand.word(phase), nanos.getOrDefault(phase, 0L) / 1e9);
        }
        return seconds;
    }
}
