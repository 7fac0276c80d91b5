package dev.tieline.live.internal.net;

import dev.tieline.live.internal.c37.Configuration;
import dev.tieline.live.internal.c37.Station;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** How a stream is doing. One thread writes, and any may read. */
public final class Health {
    public enum State {
        CONNECTING,
        STREAMING,
        WRONG_CLOCK,
        LOST
    }

    public enum Count {
        PARTS("Data messages that were read"),
        LATE("Parts that came after their frame had gone"),
        MISSING("Frames that went without the stream's part"),
        WRONG_CLOCK("Parts that were left out for their time"),
        FLAGGED("Parts in which STAT or the time's quality spoilt a station's readings"),
        UNREADABLE("Data messages that no configuration fitted"),
        BAD_CHECKSUMS("Messages with a wrong checksum"),
        GARBAGE_BYTES("Bytes that were part of no sound message"),
        LOSSES("Times that the stream was lost");

        public final String meaning;

        Count(String meaning) {
            this.meaning = meaning;
        }
    }

    public final Endpoint endpoint;
    private final Map<Count, LongAdder> counts = new EnumMap<>(Count.class);
    private volatile State state = State.CONNECTING;
    private volatile List<String> stations = List.of();

    public Health(Endpoint endpoint) {
        this.endpoint = endpoint;
        Stream.of(Count.values()).forEach(count -> counts.put(count, new LongAdder()));
    }

    public void count(Count count) {
        add(count, 1);
    }

    void add(Count count, long more) {
        Objects.requireNonNull(counts.get(count)).add(more);
    }

    public long get(Count count) {
        return Objects.requireNonNull(counts.get(count)).sum();
    }

    public State state() {
        return state;
    }

    public void enter(State next) {
        state = next;
    }

    /** Their names, which are the device's own text. */
    public List<String> stations() {
        return stations;
    }

    void describe(Configuration configuration) {
        stations = configuration.stations().stream().map(Station::name).toList();
    }
}
