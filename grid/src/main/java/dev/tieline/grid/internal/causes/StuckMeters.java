package dev.tieline.grid.internal.causes;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Finds the meters that are stuck, by this: a working meter has noise, and keeps a value no longer than the deadbands of its kind do. */
final class StuckMeters {
    /** A meter stands still if it keeps one value so many times as long as most of its kind ever do, or through the whole window. */
    private static final int STILL = 3;

    private static final double MOST = 0.9;

    /** Fewer meters of a kind say nothing of it. */
    private static final int FEWEST_ALIKE = 5;

    /** So many meters are asked whether anything moves. */
    private static final int POLLED = 100;

    private static final double BAD = Settings.defaults().badThreshold();

    private final Window window;
    private final List<Meter> all;
    private final int meters;
    private final Map<MeterType, int[]> polledByType = new EnumMap<>(MeterType.class);

    /** By type, the frames for which a meter stands still. */
    private final Map<MeterType, Integer> still = new EnumMap<>(MeterType.class);

    StuckMeters(Window window, List<Meter> all) {
        this.window = window;
        this.all = all;
        meters = all.size();
        for (MeterType type : MeterType.values()) {
            int[] alike = Ints.where(meters, i -> all.get(i).type() == type);
            int[] asked = alike.length < FEWEST_ALIKE ? Ints.identity(meters) : alike;
            if (alike.length > 0) {
                polledByType.put(
                        type, Ints.select(asked, Ints.where(asked.length, k -> k % (1 + asked.length / POLLED) == 0)));
            }
        }
    }

    /** Learns from the window as it is now how long a working meter may keep its value. */
    void measureDeadbands() {
        polledByType.forEach((type, polled) -> still.put(
                type,
                STILL
                        * (int) Doubles.quantile(
                                Arrays.stream(polled)
                                        .map(this::longestRun)
                                        .filter(run -> run < window.frames())
                                        .asDoubleStream(),
                                MOST,
                                1)));
        window.withoutDeadband = meter -> still.getOrDefault(all.get(meter).type(), STILL) <= STILL;
    }

    private int longestRun(int meter) {
        int longest = 1;
        int run = 1;
        for (long t = window.start() + 1; t < window.end; t++) {
            run = window.reading(t, meter) == window.reading(t - 1, meter) ? run + 1 : 1;
            longest = Math.max(longest, run);
        }
        return longest;
    }

    private int stillFrames(int meter) {
        return Math.min(window.frames(), still.getOrDefault(all.get(meter).type(), STILL));
    }

    /** Looks at the readings of each meter that a track suspects, and settles what they can. */
    void review(Track track) {
        if (!track.cause.kind().isOfMeter()) {
            return;
        }
        List<Cause> suspects =
                Stream.concat(Stream.of(track.cause), track.rivals.stream()).toList();
        long middle = readFrame(track);
        if (!othersMove(middle)) {
            Stream<Cause> others = suspects.stream()
                    .filter(cause -> cause.kind() == Cause.Kind.METER_SCALE && !track.cause.isSwappedSign())
                    .map(cause -> stuck(cause, middle));
            track.rivals = Stream.concat(track.rivals.stream(), others).toList();
            return;
        }
        Predicate<Cause> standing = cause -> cause.kind().isOfMeter() && stands(cause.subject(), middle);
        List<Cause> named = suspects.stream()
                .map(cause -> standing.test(cause) ? stuck(cause, middle) : cause)
                .toList();
        // A reading that has never moved may be a constant that is right, so it clears no other suspect.
        List<Cause> frozen = named.stream()
                .filter(standing)
                .filter(cause -> hasMoved(cause.subject(), middle))
                .toList();
        List<Cause> left = frozen.isEmpty() ? named : frozen;
        track.rivals = left.subList(1, left.size());
        if (standing.test(left.get(0))) {
            track.freeze(left.get(0).subject(), middle, track.rivals);
        }
    }

    /** The frame nearest to a track's middle in which its meter has a reading. */
    private long readFrame(Track track) {
        long first = Math.max(window.start(), track.first.frame());
        long middle = (first + track.last.frame() + 1) / 2;
        return LongStream.rangeClosed(first, track.last.frame())
                .filter(t -> !Double.isNaN(window.reading(t, track.cause.subject())))
                .boxed()
                .min(Comparator.comparingLong(t -> Math.abs(t - middle)))
                .orElse(middle);
    }

    /** Whether the window has another reading of a meter before the one that it keeps. */
    private boolean hasMoved(int meter, long frame) {
        return LongStream.range(window.start(), frame)
                .anyMatch(t -> Math.abs(window.reading(t, meter) - window.reading(frame, meter)) > 0);
    }

    /** Hands over a track for each meter that has come to stand still, has a bad reading, and is not explained otherwise. Without a deadband, one such reading is enough. */
    void findRest(Symptoms.Cover explained, Consumer<Track> sink) {
        for (long t = window.start(); t < window.end; t++) {
            float[] residuals = window.residuals(t);
            for (int i = 0; i < meters; i++) {
                if (Math.abs(residuals[i]) > BAD
                        && Math.abs(window.excess(t, i)) > BAD
                        && stands(i, t)
                        && lasts(i, t)
                        && hasMoved(i, t)
                        && !explained.of(i).test(t)
                        && othersMove(t)) {
                    Track track = new Track(
                            new Cause(Cause.Kind.METER_STUCK, i, window.reading(t, i)), t, residuals[i], window);
                    track.freeze(i, t, List.of());
                    sink.accept(track);
                }
            }
        }
    }

    /** A value that a deadband holds is also made bad by a neighbour's spike. */
    private boolean lasts(int meter, long frame) {
        long first = Math.max(window.start(), frame - 2 * STILL);
        return stillFrames(meter) <= STILL
                || (frame - first >= STILL && Math.abs(window.level(meter, first, (int) (frame - first + 1))) > BAD);
    }

    /** Where nothing moves, as in one frame or in frames that repeat, standing still says nothing. */
    private boolean othersMove(long frame) {
        int[] polled = IntStream.range(0, POLLED)
                .map(k -> (int) ((long) k * meters / POLLED))
                .filter(i -> !Double.isNaN(window.reading(frame, i)))
                .toArray();
        return 2 * Arrays.stream(polled).filter(i -> stands(i, frame)).count() < polled.length;
    }

    private Cause stuck(Cause cause, long frame) {
        return new Cause(Cause.Kind.METER_STUCK, cause.subject(), window.reading(frame, cause.subject()));
    }

    private boolean stands(int meter, long frame) {
        int count = 1;
        int needed = stillFrames(meter);
        for (int direction = -1; direction <= 1; direction += 2) {
            for (long t = frame + direction;
                    count < needed
                            && t >= window.start()
                            && t < window.end
                            && !(Math.abs(window.reading(t, meter) - window.reading(frame, meter)) > 0);
                    t += direction) {
                count += window.reading(t, meter) == window.reading(frame, meter) ? 1 : 0;
            }
        }
        return count >= needed;
    }
}
