package dev.tieline.grid.internal.causes;

import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/** Cuts out the patch and the frames in which a symptom is judged. One owner. */
record Sampler(Window window, Devices devices, Tracks tracks, double threshold, double tolerance) {
    private static final int PATCH_BUSES = 80;
    private static final int PATCH_GROWTH = 2;
    private static final int MOST_PATCH_BUSES = 1280;

    /** Symptoms are everywhere if one bus in so many has any. They then show a patch no way to grow. */
    private static final int EVERYWHERE = 20;

    /** A patch grows until it shows the symptom by itself, for which it must close the loop that the readings contradict. The larger it is, the larger a symptom that takes. */
    Fit fitFor(Symptoms.Symptom seed, BitSet symptomatic) {
        long middle = seed.middle();
        BitSet guide =
                symptomatic.cardinality() > Math.max(PATCH_BUSES, window.grid(middle).metersAt.length / EVERYWHERE)
                        ? new BitSet()
                        : symptomatic;
        for (int size = PATCH_BUSES; ; size *= PATCH_GROWTH) {
            Patch patch = new Patch(window.grid(middle), devices, seed.meter(), guide, size);
            List<Cause> known = Stream.concat(
                            tracks.structural(middle).map(track -> track.cause), window.freeTaps(middle))
                    .filter(patch::holds)
                    .toList();
            Sample sample = sample(patch, seed, middle);
            Fit fit = Fit.of(
                    sample,
                    known.stream().map(cause -> cause.atTime(sample.centre())).toList());
            double residual = window.level(seed.meter(), sample.first(), sample.frames());
            int meter = patch.meter(seed.meter());
            if (patch.isWhole()
                    || size >= MOST_PATCH_BUSES
                    || !known.isEmpty()
                    || !(Math.abs(residual) > Symptoms.BAD * size / PATCH_BUSES * 2)
                    || Math.abs(fit.linearised.residuals[meter] * window.noise) > Math.abs(residual) / 2
                    || fit.space.gain(meter)
                            > Math.min(residual * residual * sample.counts()[meter] / 10, 100 * threshold)) {
                return fit;
            }
        }
    }

    /** A symptom's frames, as far as they have one network, in which the same things are at fault. */
    private Sample sample(Patch patch, Symptoms.Symptom seed, long middle) {
        long from = seed.steady() ? seed.first() : middle;
        long to = seed.steady() ? from + seed.count() : middle + 1;
        for (Track track : tracks.all().toList()) {
            for (long change : track.cause.kind().isOfMeter() || !patch.holds(track.cause)
                    ? new long[0]
                    : new long[] {track.first.frame(), track.last.frame() + 1}) {
                from = change <= middle ? Math.max(from, change) : from;
                to = change > middle ? Math.min(to, change) : to;
            }
        }
        for (long frame = from; frame < to; frame++) {
            if (!patch.isSameIn(window.grid(frame))) {
                from = frame < middle ? frame + 1 : from;
                to = frame > middle ? frame : to;
            }
        }
        Steps.Stretch steady = Steps.steady(window, patch.meterNumbers, new Steps.Stretch(from, to), middle);
        return steady.count() < Symptoms.BATCH - 1
                ? window.sample(patch, middle, 1, threshold, tolerance)
                : window.sample(patch, steady.first(), steady.count(), threshold, tolerance);
    }
}
