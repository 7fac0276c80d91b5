package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One frame for each interval in which any value falls, where each meter has its last one up to the interval's end. The file may be in any order. */
final class Intervals implements FrameReader {
    private final Supplier<Events> opener;
    private final Source source;
    private final Sampling sampling;
    private final MeterTable table;

    /** By place, its last value and when that came. */
    private final double[] held;

    private final long[] since;
    private final Map<Integer, Long> statusSince = new HashMap<>();
    private final BitSet untrusted = new BitSet();
    private Events events;
    private Timestamps times = new Timestamps();
    private @Nullable EventSort sort;
    private boolean warned;

    Intervals(Supplier<Events> opener, Source source, Sampling sampling, MeterTable table) {
        this.opener = opener;
        this.source = source;
        this.sampling = sampling;
        this.table = table;
        held = Doubles.filled(table.places(), Double.NaN);
        since = new long[held.length];
        Arrays.fill(since, Long.MIN_VALUE);
        events = opener.get();
    }

    @Override
    public @Nullable Frame read(Supplier<double[]> arrays) {
        try {
            OptionalLong interval = (sort != null ? sort : readAll()).next(this::take);
            if (interval.isEmpty()) {
                return null;
            }
            events.distrust(untrusted, held);
            long start = interval.getAsLong() * sampling.every() - times.offset();
            double[] readings = arrays.get();
            for (int place = 0; place < held.length; place++) {
                // A breaker or a tap stays where it is, however long ago it moved.
                boolean stale = place < table.meters().size()
                        && !Double.isNaN(held[place])
                        && start + sampling.every() - since[place] > sampling.maxAge();
                readings[place] = stale ? Quality.BAD : held[place];
            }
            return new Frame(times.label(start), readings);
        } catch (ClosedByInterruptException e) {
            throw new CancellationException("reading was interrupted");
        } catch (IOException e) {
            throw noRoom(e);
        }
    }

    private InputException noRoom(IOException e) {
        return source.error(
                0,
                "its readings could not be sorted in " + System.getProperty("java.io.tmpdir") + " (" + e.getMessage()
                        + ")",
                "Make room there for half of the file's size, or name another folder with TIELINE_OPTS=-Djava.io.tmpdir=DIR");
    }

    private EventSort readAll() throws IOException {
        // Intervals are counted in the first time's own zone, so that a day's begins at its midnight.
        EventSort sorting =
                new EventSort(time -> Math.floorDiv(time + times.offset(), sampling.every()), EventSort.RUN_BITS);
        sort = sorting;
        Events.Sink sink = (label, place, value) -> {
            long time = times.nanos(label, events);
            if (!times.areTimes()) {
                throw events.error(
                        "the label " + Source.quote(label) + " is no time, so --every cannot place it",
                        "Write times as in 2024-01-31T23:59:59.033");
            }
            try {
                sorting.add(time, place, value);
            } catch (IOException e) {
                throw noRoom(e);
            }
        };
        while (events.next(sink)) {
            if (Thread.currentThread().isInterrupted()) {
                throw new CancellationException("reading was interrupted");
            }
            if (times.hasMistakenDates()) {
                close();
                events = opener.get();
                times = new Timestamps(times);
                return readAll();
            }
        }
        times.doubts().forEach(doubt -> source.warn(0, doubt, "Write times as in 2024-01-31T23:59:59+01:00"));
        sorting.finish();
        return sorting;
    }

    private void take(long time, int place, double value) {
        if (place < 0) {
            if (time >= statusSince.merge(place, time, Math::max)) {
                untrusted.set(~place, value == 0);
            }
        } else if (time >= since[place]) {
            if (time == since[place] && Double.compare(value, held[place]) != 0 && !warned) {
                warned = true;
                source.warn(
                        0,
                        Source.quote(table.id(place)) + " has two values at " + times.label(time)
                                + "; in such cases the later row holds",
                        "Export the times with their milliseconds and, where clocks were put back, with their offsets");
            }
            since[place] = time;
            // A status that is not known is still its last one, even within an interval.
            held[place] = place >= table.meters().size() && Double.isNaN(value) ? held[place] : value;
        }
    }

    @Override
    public double progress() {
        return sort == null ? 0 : sort.progress();
    }

    @Override
    public void close() {
        try {
            if (sort != null) {
                sort.close();
            }
            events.close();
        } catch (IOException e) {
            throw noRoom(e);
        }
    }
}
