package dev.tieline.live.internal.aligning;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Gathers parts into frames, and lets each go when it is whole or its wait is over. Frames go in order. So do a stream's parts, and
 * none is waited for once a later one has come. One owner.
 */
final class Aligner {
    /** The values that may wait at one time. Beyond them, the oldest frame goes. */
    private static final long MOST_VALUES = 1 << 24;

    private static final int MOST_FRAMES = 4096;

    interface Listener {
        /** With its parts, by stream. */
        void gathered(Collection<Part> parts);

        /** A stream whose part a frame goes without. */
        void missed(int stream);

        void late(Part part);
    }

    private record Open(long deadline, SortedMap<Integer, Part> parts) {}

    private final long wait;
    private final long capacity;
    private final Listener listener;
    private final NavigableMap<Long, Open> open = new TreeMap<>();

    /** By stream, its last part, which tells its slots; null if it has sent none. */
    private final @Nullable Part[] last;

    /** The streams that are not waited for, as they are lost, have a wrong clock, or supply nothing. */
    private final BitSet excused = new BitSet();

    private long gone = Long.MIN_VALUE;

    Aligner(int streams, int frameLength, long wait, Listener listener) {
        this.wait = wait;
        this.listener = listener;
        capacity = Math.max(2, Math.min(MOST_FRAMES, MOST_VALUES / frameLength));
        last = new Part[streams];
    }

    void add(Part part) {
        last[part.stream()] = part;
        excused.clear(part.stream());
        Open frame = part.time() <= gone
                ? null
                : open.computeIfAbsent(part.time(), time -> new Open(part.arrival() + wait, new TreeMap<>()));
        if (frame == null || frame.parts.putIfAbsent(part.stream(), part) != null) {
            listener.late(part);
        }
        while (!open.isEmpty() && (open.size() > capacity || isWhole(open.firstEntry()))) {
            releaseUpTo(open.firstKey());
        }
    }

    private boolean isWhole(Map.Entry<Long, Open> frame) {
        return lacking(frame.getKey(), frame.getValue()).allMatch(stream -> {
            Part known = last[stream];
            return excused.get(stream) || (known != null && known.time() > frame.getKey());
        });
    }

    /** Until its next part. */
    void excuse(int stream) {
        excused.set(stream);
    }

    private IntStream lacking(long time, Open frame) {
        return IntStream.range(0, last.length).filter(stream -> {
            Part known = last[stream];
            return !frame.parts.containsKey(stream)
                    && (known == null || known.rate().joins(known.time(), time));
        });
    }

    void tick(long now) {
        open.descendingMap().entrySet().stream()
                .filter(frame -> frame.getValue().deadline <= now)
                .map(Map.Entry::getKey)
                .findFirst()
                .ifPresent(this::releaseUpTo);
    }

    /** Lets all frames go, and takes any time next. */
    void restart() {
        releaseUpTo(Long.MAX_VALUE);
        gone = Long.MIN_VALUE;
        Arrays.fill(last, null);
    }

    private void releaseUpTo(long time) {
        while (!open.isEmpty() && open.firstKey() <= time) {
            Map.Entry<Long, Open> frame = open.pollFirstEntry();
            gone = frame.getKey();
            lacking(gone, frame.getValue()).forEach(listener::missed);
            listener.gathered(frame.getValue().parts.values());
        }
    }
}
