package dev.tieline.cli;

import dev.tieline.kernel.internal.profile.Profile;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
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
    private Profile.Span span = () -> {};

    void enter(@Nullable Phase phase) {
        long now = System.nanoTime();
        if (current != null) {
            nanos.merge(current, now - since, Long::sum);
        }
        span.close();
        span = phase == null ? () -> {} : Profile.begin(Subcommand.word(phase));
        current = phase;
        since = now;
    }

    /** Stops the clock. */
    Map<String, Double> seconds() {
        enter(null);
        return seconds(nanos);
    }

    /** By each phase's name. */
    static Map<String, Double> seconds(Map<Phase, Long> nanos) {
        Map<String, Double> seconds = new LinkedHashMap<>();
        for (Phase phase : Phase.values()) {
            seconds.put(Subcommand.word(phase), nanos.getOrDefault(phase, 0L) / 1e9);
        }
        return seconds;
    }

    String line() {
        return seconds().entrySet().stream()
                .map(e -> String.format(Locale.ROOT, "%s %.2f s", e.getKey(), e.getValue()))
                .collect(Collectors.joining(", "));
    }
}
