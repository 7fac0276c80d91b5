package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.wire.Wire;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Some frames' labels, to be found by their text or else by their time. One owner. */
final class Labels {
    /** Two areas' times for one frame may differ by so many nanoseconds, as those of one long file may. */
    private static final long SAME_TIME = 1_500_000;

    private final Map<Wire.Label, OptionalLong> instants = new HashMap<>();

    /** By how often they repeat, and by time. */
    private final Map<Integer, NavigableMap<Long, Wire.Label>> byTime = new HashMap<>();

    void add(Wire.Label label, OptionalLong instant) {
        instants.put(label, instant);
        instant.ifPresent(time -> byTime.computeIfAbsent(label.getRepeat(), repeat -> new TreeMap<>())
                .putIfAbsent(time, label));
    }

    OptionalLong instant(Wire.Label label) {
        return instants.getOrDefault(label, OptionalLong.empty());
    }

    /** The one that stands for the same frame as another area's, among those that are free: itself, or else the nearest in time. */
    Optional<Wire.Label> find(Wire.Label label, OptionalLong instant, Predicate<Wire.Label> isFree) {
        if (instants.containsKey(label) && isFree.test(label)) {
            return Optional.of(label);
        }
        NavigableMap<Long, Wire.Label> times = byTime.get(label.getRepeat());
        if (instant.isEmpty() || times == null) {
            return Optional.empty();
        }
        long time = instant.getAsLong();
        return Stream.of(times.floorEntry(time), times.higherEntry(time))
                .filter(near -> near != null
                        && Math.abs((double) (near.getKey() - time)) <= SAME_TIME
                        && isFree.test(near.getValue()))
                .min(Comparator.comparingLong(near -> Math.abs(near.getKey() - time)))
                .map(Map.Entry::getValue);
    }
}
