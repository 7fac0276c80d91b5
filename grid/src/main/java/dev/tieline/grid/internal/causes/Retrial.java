package dev.tieline.grid.internal.causes;

import dev.tieline.grid.internal.network.Quantities;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Asks of single frames whether an explanation holds there too, by estimating its patch again. One owner. */
final class Retrial {
    /** A size is the same, or is none, within so many standard deviations. */
    private static final double WITHIN = 4;

    private final Explanation found;
    private final Sample sample;
    private final Window window;

    /** The causes that are known in a frame. */
    private final LongFunction<Stream<Cause>> known;

    private final @Nullable Clock clock;

    Retrial(Explanation found, Sample sample, Window window, LongFunction<Stream<Cause>> known) {
        this.found = found;
        this.sample = sample;
        this.window = window;
        this.known = known;
        clock = found.cause().kind() == Cause.Kind.DEVICE_ANGLE ? new Clock(found.cause(), sample.centre()) : null;
        // A clock is sounded at distances that double, so that the line is always known well enough for the next.
        boolean[] open = {clock != null, clock != null};
        for (long distance = 1; open[0] || open[1]; distance *= 2) {
            for (int side = 0; side < 2; side++) {
                long frame = sample.middle() + (2L * side - 1) * distance;
                open[side] = open[side] && frame >= window.start() && frame < window.end && holdsIn(frame);
            }
        }
    }

    /** As the frames so far show it. */
    Cause cause() {
        return clock == null ? found.cause() : clock.cause();
    }

    boolean holdsIn(long frame) {
        Cause cause = found.cause();
        if (cause.kind() == Cause.Kind.UNEXPLAINED
                || (cause.isLeftOut()
                        && known.apply(frame).anyMatch(other -> other.isSwappedSign() && other.blamesSameAs(cause)))) {
            return false;
        }
        Sample one = window.sample(sample.patch(), frame, 1, sample.threshold(), sample.tolerance());
        List<Cause> others = known.apply(frame)
                .filter(other -> !other.kind().isOfMeter() && sample.patch().holds(other) && !other.blamesSameAs(cause))
                .toList();
        if (cause.kind().isSized()) {
            return hasItsSize(one, others);
        }
        Fit without = Fit.of(one, others);
        return cause.kind().isOfMeter()
                ? standsOut(without)
                : without.with(cause).cost + Investigation.MARGIN < without.cost;
    }

    private boolean hasItsSize(Sample one, List<Cause> others) {
        Cause cause = found.cause();
        Cause expected =
                clock == null ? cause : cause.sized(Quantities.wrap(clock.angle(one.first())), cause.deviation());
        Fit fit =
                Fit.of(one, Stream.concat(others.stream(), Stream.of(expected)).toList());
        // Across a phasor, half a turn looks like none: a sound frame would bear that size out, with its magnitudes for
        // outliers.
        if (clock != null
                && Math.abs(expected.size()) > 90
                && !fit.outliers.isEmpty()
                && Fit.of(one, others).cost < fit.cost) {
            return false;
        }
        Cause measured = fit.refined(expected);
        double given = clock == null
                ? Sizes.given(one.patch(), cause.kind(), cause.subject()).size()
                : 0;
        double off = Math.abs(Quantities.wrap(measured.size() - expected.size()));
        double error = Math.abs(Quantities.wrap(measured.size() - given));
        // Where the size is another, outliers take up what is left, and little then tells of it.
        if (!(measured.deviation() < WITHIN * Math.sqrt(sample.frames()) * cause.deviation())) {
            return false;
        }
        // A drifting clock passes through the right time at each turn.
        return (error > WITHIN * measured.deviation() / 2 || (cause().rate() != 0 && one.first() > sample.middle()))
                && (clock == null
                        ? off < Math.min(error, WITHIN * Math.hypot(measured.deviation(), cause.deviation()))
                        : clock.admits(one.first(), measured));
    }

    private boolean standsOut(Fit fit) {
        Patch patch = sample.patch();
        int meter = patch.meter(found.cause().subject());
        return (!found.cause().isSwappedSign() || MeterCauses.fitsSwapped(fit, meter))
                && (fit.outliers.contains(meter)
                        || fit.rest.gain(meter) > Investigation.MARGIN
                        || found.rivals().stream()
                                .anyMatch(rival -> rival.kind().isOfMeter()
                                        && fit.outliers.contains(patch.meter(rival.subject()))));
    }
}
