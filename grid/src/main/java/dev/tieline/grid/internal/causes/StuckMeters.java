package dev.tieline.grid.internal.causes;

import dev.tieline.estimator.Settings;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Finds the meters that are stuck, by this: a working meter has noise, and does not read the same twice. */
final class StuckMeters {
    /** A meter stands still if it reads one value in so many frames, or in all that a shorter batch has. */
    private static final int STILL = 3;

    /** So many meters are asked whether anything moves. */
    private static final int POLLED = 100;

    private static final double BAD = Settings.defaults().badThreshold();

    private final Window window;
    private final int meters;

    StuckMeters(Window window, int meters) {
        this.window = window;
        this.meters = meters;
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
        Predicate<Cause> still = cause -> cause.kind().isOfMeter() && stands(cause.subject(), middle);
        List<Cause> all = suspects.stream()
                .map(cause -> still.test(cause) ? stuck(cause, middle) : cause)
                .toList();
        // A reading that has never moved may be a constant that is right, so it clears no other suspect.
        List<Cause> frozen = all.stream()
                .filter(still)
                .filter(cause -> hasMoved(cause.subject(), middle))
                .toList();
        List<Cause> left = frozen.isEmpty() ? all : frozen;
        track.rivals = left.subList(1, left.size());
        if (still.test(left.get(0))) {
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

    /** Hands over a track for each meter that has come to stand still, has a bad reading, and is not explained otherwise. One such reading is enough. */
    void findRest(Symptoms.Cover explained, Consumer<Track> sink) {
        for (long t = window.start(); t < window.end; t++) {
            float[] residuals = window.residuals(t);
            for (int i = 0; i < meters; i++) {
                if (Math.abs(residuals[i]) > BAD
                        && stands(i, t)
                        && hasMoved(i, t)
                        && !explained.of(i).test(t)
                        && othersMove(t)) {
                    sink.accept(new Track(i, t, residuals[i], window));
                }
            }
        }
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
        for (int direction = -1; direction <= 1; direction += 2) {
            for (long t = frame + direction;
                    count < STILL
                            && t >= window.start()
                            && t < window.end
                            && !(Math.abs(window.reading(t, meter) - window.reading(frame, meter)) > 0);
                    t += direction) {
                count += window.reading(t, meter) == window.reading(frame, meter) ? 1 : 0;
            }
        }
        return count >= Math.min(STILL, window.end);
    }
}
