package dev.tieline.grid.internal.causes;

import dev.tieline.grid.internal.model.GridModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Finds the causes in a batch, in overlapping windows of its frames. Known causes are followed first; the symptoms that are left
 * each get a patch, the strongest first. One owner.
 */
public final class CauseSearch {
    /** The chance that noise alone gives some finding in a batch. */
    private static final double FALSE_ALARM = 0.002;

    private static final int PATCH_BUSES = 80;
    private static final int PATCH_GROWTH = 4;

    /** Symptoms are looked for again, as one meter may have several runs in a window. */
    private static final int MOST_PASSES = 3;

    /** Beyond this many, those that explain least are forgotten. */
    private static final int MOST_TRACKS = 10_000;

    /** A footprint is looked at anew each time that its track's age has grown fourfold, and at least every so many windows. */
    private static final int MOST_WINDOWS_UNSEEN = 64;

    private final MeteredGrid grid;
    private final Devices devices;
    private final Window window;
    private final StuckMeters stuck;
    private final List<Track> tracks = new ArrayList<>();

    public CauseSearch(MeteredGrid grid, Devices devices) {
        this.grid = grid;
        this.devices = devices;
        window = new Window(grid);
        stuck = new StuckMeters(window, grid.meters.size());
    }

    /** Takes the next frame, and the state that a model estimated from it. */
    public void add(String label, GridModel model, double[] state, double[] frame) {
        window.add(label, model, state, frame);
        int stride = window.capacity - window.capacity / 4;
        if (window.end >= window.capacity && (window.end - window.capacity) % stride == 0) {
            search();
            window.remember(window.start() + stride);
        }
    }

    /** Ends the batch. Those that explain most come first. */
    public List<Episode> finish() {
        // The last look is at everything, for causes that others have hidden since their last review.
        tracks.forEach(track -> track.footprint.clear());
        if (window.end > 0) {
            search();
        }
        tracks.forEach(track -> track.extend(true));
        int shortest = window.end < Symptoms.BATCH ? 1 : Symptoms.BATCH - 1;
        return tracks.stream()
                .filter(track -> track.score >= threshold()
                        && (track.frames() >= shortest || !track.cause.kind().isOfMeter()))
                .map(Track::episode)
                .sorted(Comparator.comparingDouble(episode -> -episode.misfit()))
                .toList();
    }

    /** The chi-square of one degree of freedom that noise reaches with that chance among all hypotheses, in all runs of frames so far. */
    private double threshold() {
        double tried = (grid.meters.size()
                        + grid.network.branches().size()
                        + devices.names().size())
                * (2.0 * window.end - 1);
        double rough = 2 * Math.log(tried / FALSE_ALARM);
        return rough - Math.log(rough * Math.PI / 2);
    }

    private void search() {

        for (Track track : tracks) {
            track.extend(false);
            if (window.end > track.review) {
                track.footprint.clear();
            }
        }
        Symptoms symptoms = new Symptoms(window, grid, threshold() - Investigation.MARGIN);
        Set<Symptoms.Symptom> seen = new HashSet<>();
        for (int pass = 0, known = -1; pass < MOST_PASSES && known < tracks.size(); pass++) {
            known = tracks.size();
            explain(symptoms.beyond(cover()).stream().filter(seen::add).toList());
        }
        Symptoms.Cover explained = cover();
        Map<Integer, Track> standing = new HashMap<>();
        stuck.findRest(
                meter -> standing.containsKey(meter)
                        ? explained.of(meter).or(standing.get(meter)::includes)
                        : explained.of(meter),
                track -> standing.put(track.cause.subject(), merge(track)));
        if (tracks.size() > MOST_TRACKS) {
            tracks.sort(Comparator.comparingDouble(track -> -track.episode().misfit()));
            tracks.subList(MOST_TRACKS, tracks.size()).clear();
        }
    }

    /** The residuals that the tracks so far account for. One that has doubled may have another cause. */
    private Symptoms.Cover cover() {
        Map<Integer, LongPredicate> covering = new HashMap<>();
        for (Track track : tracks) {
            if (track.last.frame() >= window.start()) {
                track.footprint.forEach((meter, level) -> covering.merge(
                        meter,
                        frame -> track.includes(frame) && !(Math.abs(window.residuals(frame)[meter]) > 2 * level + 2),
                        LongPredicate::or));
            }
            if (track.last.frame() >= window.start() && track.cause.kind() == Cause.Kind.METER_STUCK) {
                covering.merge(track.cause.subject(), track::includes, LongPredicate::or);
            }
        }
        return meter -> covering.getOrDefault(meter, frame -> false);
    }

    private void explain(List<Symptoms.Symptom> symptoms) {
        Set<Symptoms.Symptom> open = new LinkedHashSet<>(symptoms);
        Set<List<Long>> centres = new HashSet<>();
        while (!open.isEmpty()) {
            Symptoms.Symptom seed = open.iterator().next();
            open.remove(seed);
            long middle = seed.firstSampled() + seed.sampled() / 2;
            BitSet symptomatic = new BitSet();
            symptoms.stream()
                    .filter(symptom -> symptom.includes(middle))
                    .forEach(symptom -> symptomatic.set(busOf(symptom)));
            Fit fit = patchFor(seed, middle, symptomatic);
            Patch patch = fit.sample.patch();
            if (patch.meters.isEmpty()) {
                continue;
            }
            Investigation investigation = new Investigation(fit);
            List<Track> blamed = new ArrayList<>(
                    structural(middle).filter(track -> patch.holds(track.cause)).toList());
            investigation.explanations.forEach(found -> blamed.add(follow(found, fit)));
            // A symptom that needs more frames to show has not had its turn.
            List<Symptoms.Symptom> settled = Stream.concat(
                            Stream.of(seed),
                            open.stream()
                                    .filter(symptom -> symptom.includes(middle)
                                            && patch.surrounds(busOf(symptom))
                                            && (symptom.height() * symptom.height() * seed.sampled() > 2 * threshold()
                                                    || symptom.sampled() <= seed.sampled())))
                    .toList();
            settled.forEach(open::remove);
            for (Track track : blamed) {
                settled.forEach(symptom -> track.footprint.merge(symptom.meter(), largest(symptom), Math::max));
                track.review = window.end
                        + Math.min(3 * track.frames(), (long) MOST_WINDOWS_UNSEEN * window.capacity)
                        + window.capacity;
            }
            centres.add(List.of((long) busOf(seed), middle));
            for (int meter : investigation.undecided) {
                int bus = grid.meters.get(meter).bus();
                boolean due = open.stream().anyMatch(symptom -> busOf(symptom) == bus && symptom.includes(middle))
                        || tracks.stream()
                                .anyMatch(track -> track.includes(middle)
                                        && track.cause.kind().isOfMeter()
                                        && track.cause.subject() == meter);
                if (!due && !symptomatic.isEmpty() && centres.add(List.of((long) bus, middle))) {
                    open.add(new Symptoms.Symptom(meter, seed.firstSampled(), seed.sampled(), 0, true));
                }
            }
        }
    }

    private float largest(Symptoms.Symptom symptom) {
        return (float) LongStream.range(symptom.first(), symptom.first() + symptom.count())
                .mapToDouble(frame -> Math.abs(window.residuals(frame)[symptom.meter()]))
                .filter(Double::isFinite)
                .max()
                .orElse(0);
    }

    private int busOf(Symptoms.Symptom symptom) {
        return grid.meters.get(symptom.meter()).bus();
    }

    private Stream<Track> structural(long frame) {
        return tracks.stream().filter(track -> !track.cause.kind().isOfMeter() && track.includes(frame));
    }

    /** A patch grows until it shows the symptom by itself, for which it must close the loop that the readings contradict. */
    private Fit patchFor(Symptoms.Symptom seed, long middle, BitSet symptomatic) {
        for (int size = PATCH_BUSES; ; size *= PATCH_GROWTH) {
            Patch patch = new Patch(window.grid(middle), devices, seed.meter(), symptomatic, size);
            List<Cause> known = structural(middle)
                    .map(track -> track.cause)
                    .filter(patch::holds)
                    .toList();
            Fit fit = Fit.of(sample(patch, seed, middle), known);
            double residual = window.mean(seed.meter(), seed.firstSampled(), seed.sampled());
            double shown = residual * residual * seed.sampled();
            if (patch.isWhole()
                    || !known.isEmpty()
                    || !(shown > 2 * threshold())
                    || fit.space.gain(patch.meter(seed.meter())) > Math.min(shown / 10, 100 * threshold())) {
                return fit;
            }
        }
    }

    /** A symptom's frames, as far as they have one network, in which the same branches and devices are at fault. */
    private Sample sample(Patch patch, Symptoms.Symptom seed, long middle) {
        long from = seed.firstSampled();
        long to = from + seed.sampled();
        for (Track track : tracks) {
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
        return to - from < Symptoms.BATCH - 1
                ? window.sample(patch, middle, 1, threshold())
                : window.sample(patch, from, (int) (to - from), threshold());
    }

    private Track follow(Explanation found, Fit fit) {
        Patch patch = fit.sample.patch();
        Cause cause = found.cause();
        List<Cause> rivals = found.rivals();
        for (Track known : tracks) {
            if (known.cause.blamesSameAs(cause)
                    && known.rivals.isEmpty()
                    && (known.cause.isLeftOut()
                            || (cause.kind().isOfMeter()
                                    ? cause.size() < 0
                                    : cause.kind().isOfBranch()))
                    && known.includes(fit.sample.first() + fit.sample.frames() / 2)) {
                return known;
            }
        }
        Track track = new Track(found, fit.sample, window, frame -> fits(cause, rivals, patch, frame));
        stuck.review(track);
        return merge(track);
    }

    private boolean fits(Cause cause, List<Cause> rivals, Patch patch, long frame) {
        if (cause.isLeftOut()
                && tracks.stream()
                        .anyMatch(track -> track.cause.isSwappedSign()
                                && track.cause.blamesSameAs(cause)
                                && track.includes(frame))) {
            return false;
        }
        Fit without = Fit.of(
                window.sample(patch, frame, 1, threshold()),
                structural(frame)
                        .map(other -> other.cause)
                        .filter(other -> patch.holds(other) && !other.blamesSameAs(cause))
                        .toList());
        if (cause.kind().isOfMeter()) {
            int meter = patch.meter(cause.subject());
            if (cause.isSwappedSign() && !Investigation.fitsSwapped(without, meter)) {
                return false;
            }
            return without.outliers.contains(meter)
                    || without.space.without(without.outliers).gain(meter) > Investigation.MARGIN
                    || rivals.stream()
                            .anyMatch(rival -> rival.kind().isOfMeter()
                                    && without.outliers.contains(patch.meter(rival.subject())));
        }
        Fit with = without.with(cause);
        // A device whose angle has changed may still fit better than none, but leaves its own meters standing out.
        int[] own = patch.metersOf(cause);
        return with.cost + Investigation.MARGIN < without.cost
                && Arrays.stream(own).filter(with.outliers::contains).count()
                        <= Math.max(
                                1,
                                Arrays.stream(own)
                                                .filter(without.outliers::contains)
                                                .count()
                                        / 2);
    }

    /** Adds a track, or the frames of one that is known; and returns the one that holds them. */
    private Track merge(Track track) {
        for (Track earlier : tracks) {
            if (earlier.absorb(track)) {
                return earlier;
            }
        }
        tracks.add(track);
        return track;
    }
}
