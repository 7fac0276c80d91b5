package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Meter;
import dev.tieline.grid.internal.model.GridModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
    private static final int MOST_PATCH_BUSES = 1280;

    /** A short batch shows nothing that lasts, so each bad reading is a symptom. So many places get a patch, the most crowded first; elsewhere the meters are named. */
    private static final int MOST_SHORT_PATCHES = 16;

    /** Symptoms are everywhere if one bus in so many has any. */
    private static final int EVERYWHERE = 20;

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

    private final Background background;
    private final double tolerance;

    /** The buses whose patch fits badly throughout, and the largest of the windows' noise. */
    private final BitSet illFitting = new BitSet();

    private double noise = 1;
    private int patches;

    /** Takes the share by which any branch's parameters may be off. */
    public CauseSearch(MeteredGrid grid, Devices devices, double tolerance) {
        this.grid = grid;
        this.devices = devices;
        this.tolerance = tolerance;
        window = new Window(grid);
        stuck = new StuckMeters(window, grid.meters);
        background = new Background(window, grid, tolerance);
    }

    /** Takes the next frame, and the state that a model estimated from it. */
    public void add(String label, GridModel model, double[] state, double[] frame) {
        window.add(label, model, state, frame);
        background.add(model, state, frame);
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

        List<Track> lasting = tracks.stream()
                .filter(track -> track.score >= threshold() && track.shown >= shortest())
                .toList();
        for (Track cluster : lasting.stream()
                .filter(track -> track.cause.kind() == Cause.Kind.UNEXPLAINED)
                .toList()) {
            lasting.forEach(track -> track.safe &= !track.overlaps(cluster)
                    || grid.busesOf(track.cause, devices).noneMatch(cluster.cause.parts()::contains));
        }
        return lasting.stream()
                .map(track -> track.episode(!fitsBadly()))
                .sorted(Comparator.comparingDouble(episode -> -episode.misfit()))
                .toList();
    }

    /** In a batch, a cause lasts three frames, and longer than spikes follow each other by chance. */
    private int shortest() {
        double byChance = Math.log(FALSE_ALARM / grid.meters.size() / window.end)
                / Math.log(Math.min(0.1, 2 * background.spikes));
        return window.end < Symptoms.BATCH
                ? 1
                : (int) Math.max(Symptoms.BATCH - 1, Math.min(window.end / 2.0, Math.ceil(byChance)));
    }

    /** Whether most of the grid fits worse than noise, the tolerance and the causes allow. */
    public boolean fitsBadly() {
        return 2 * illFitting.cardinality() > grid.network.buses().size();
    }

    /** By how many times the noise exceeds the sigmas; 1 if not clearly. */
    public double noise() {
        return noise;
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
        background.measureNoise();
        Symptoms symptoms = new Symptoms(window, background, threshold() - Investigation.MARGIN, shortest());
        noise = Math.max(noise, window.noise);
        stuck.measureDeadbands();
        for (Track track : tracks) {
            track.extend(false);
            if (window.end > track.review) {
                track.footprint.clear();
            }
        }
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
            tracks.sort(Comparator.comparingDouble(track -> -track.misfit()));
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
                        frame -> track.includes(frame) && !(Math.abs(window.excess(frame, meter)) > 2 * level + 2),
                        LongPredicate::or));
            }
            if (track.last.frame() >= window.start() && track.cause.kind() == Cause.Kind.METER_STUCK) {
                covering.merge(track.cause.subject(), track::includes, LongPredicate::or);
            }
        }
        return meter -> covering.getOrDefault(meter, frame -> false);
    }

    private void explain(List<Symptoms.Symptom> symptoms) {
        Set<Symptoms.Symptom> open =
                new LinkedHashSet<>(window.end < Symptoms.BATCH ? crowdedFirst(symptoms) : symptoms);
        Set<List<Long>> centres = new HashSet<>();
        while (!open.isEmpty() && (window.end >= Symptoms.BATCH || patches++ < MOST_SHORT_PATCHES)) {
            Symptoms.Symptom seed = open.iterator().next();
            open.remove(seed);
            long middle = seed.middle();
            BitSet symptomatic = new BitSet();
            symptoms.stream()
                    .filter(symptom -> symptom.includes(middle))
                    .forEach(symptom -> symptomatic.set(busOf(symptom)));
            // Where symptoms are everywhere, they show a patch no way to grow.
            Fit fit = patchFor(
                    seed,
                    middle,
                    symptomatic.cardinality() > Math.max(PATCH_BUSES, grid.metersAt.length / EVERYWHERE)
                            ? new BitSet()
                            : symptomatic);
            Patch patch = fit.sample.patch();
            if (patch.meters.isEmpty()) {
                continue;
            }
            // In one frame of a batch, what lies near no symptom is a spike.
            Investigation investigation = new Investigation(
                    fit,
                    bus -> fit.sample.frames() > 1
                            || Arrays.stream(grid.around(bus)).anyMatch(symptomatic::get));
            Arrays.stream(investigation.fitsBadly ? patch.buses : new int[0]).forEach(illFitting::set);
            List<Track> blamed = new ArrayList<>(
                    structural(middle).filter(track -> patch.holds(track.cause)).toList());
            investigation.explanations.forEach(found -> blamed.add(follow(found, fit)));
            // A symptom that needs more frames to show has not had its turn.
            List<Symptoms.Symptom> settled = Stream.concat(
                            Stream.of(seed),
                            open.stream()
                                    .filter(symptom -> symptom.includes(middle)
                                            && patch.surrounds(busOf(symptom))
                                            && (symptom.height() * symptom.height() * fit.sample.frames()
                                                            > 2 * threshold()
                                                    || symptom.count() <= 2 * fit.sample.frames())))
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
                    open.add(new Symptoms.Symptom(meter, seed.first(), seed.count(), 0, seed.steady()));
                }
            }
        }
        nameAsTheyAre(open);
    }

    /** By the share of the meters at a symptom's bus and beside it that are bad, less what chance gives. */
    private List<Symptoms.Symptom> crowdedFirst(List<Symptoms.Symptom> symptoms) {
        double[] crowd = new double[grid.metersAt.length];
        symptoms.forEach(symptom -> crowd[busOf(symptom)]++);
        double share = (double) symptoms.size() / grid.meters.size();
        Map<Symptoms.Symptom, Double> scores = new HashMap<>();
        for (Symptoms.Symptom symptom : symptoms) {
            int[] near = grid.around(busOf(symptom));
            double expected = share
                    * Arrays.stream(near).map(bus -> grid.metersAt[bus].length).sum();
            scores.put(
                    symptom,
                    (Arrays.stream(near).mapToDouble(bus -> crowd[bus]).sum() - expected) / Math.sqrt(expected + 1));
        }
        return symptoms.stream()
                .sorted(Comparator.comparingDouble(symptom -> -scores.getOrDefault(symptom, 0.0)))
                .toList();
    }

    /** By the estimate's own residuals, which do not say whether a meter is scaled or stuck. None is corrected. */
    private void nameAsTheyAre(Collection<Symptoms.Symptom> symptoms) {
        Map<Integer, Track> named = new HashMap<>();
        for (Symptoms.Symptom symptom : symptoms.stream()
                .sorted(Comparator.comparingLong(Symptoms.Symptom::first))
                .toList()) {
            int number = symptom.meter();
            Meter meter = grid.meters.get(number);
            double reading = window.reading(symptom.first(), number);
            double sigmas = window.residuals(symptom.first())[number];
            Optional<Cause> cause =
                    MeterCauses.cause(meter, number, reading, reading - sigmas * meter.sigma(), meter.sigma(), 0);
            if (cause.isPresent() && symptom.height() * symptom.height() > threshold()) {
                Track track = new Track(cause.get(), symptom.first(), sigmas, window);
                track.rivals = cause.get().kind() == Cause.Kind.METER_STUCK
                        ? List.of()
                        : List.of(new Cause(Cause.Kind.METER_STUCK, number, reading));
                Track earlier = named.get(number);
                if (earlier == null || !earlier.absorb(track)) {
                    tracks.add(track);
                    named.put(number, track);
                }
            }
        }
    }

    private float largest(Symptoms.Symptom symptom) {
        return (float) LongStream.range(symptom.first(), symptom.first() + symptom.count())
                .mapToDouble(frame -> Math.abs(window.excess(frame, symptom.meter())))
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

    /** A patch grows until it shows the symptom by itself, for which it must close the loop that the readings contradict. The larger it is, the larger a symptom that takes. */
    private Fit patchFor(Symptoms.Symptom seed, long middle, BitSet symptomatic) {
        for (int size = PATCH_BUSES; ; size *= PATCH_GROWTH) {
            Patch patch = new Patch(window.grid(middle), devices, seed.meter(), symptomatic, size);
            List<Cause> known = Stream.concat(structural(middle).map(track -> track.cause), window.freeTaps(middle))
                    .filter(patch::holds)
                    .toList();
            Sample sample = sample(patch, seed, middle);
            Fit fit = Fit.of(
                    sample,
                    known.stream().map(cause -> cause.at(sample.centre())).toList());
            double residual = window.level(seed.meter(), sample.first(), sample.frames());
            int meter = patch.meter(seed.meter());
            if (patch.isWhole()
                    || size >= MOST_PATCH_BUSES
                    || !known.isEmpty()
                    || !(Math.abs(residual) > Symptoms.BAD * size / PATCH_BUSES * 2)
                    || Math.abs(fit.linearised.residuals[meter] * window.noise) > Math.abs(residual) / 2
                    || fit.space.gain(meter)
                            > Math.min(residual * residual * sample.counts()[meter] / 10, 100 * threshold())) {
                return fit;
            }
        }
    }

    /** A symptom's frames, as far as they have one network, in which the same things are at fault. */
    private Sample sample(Patch patch, Symptoms.Symptom seed, long middle) {
        long from = seed.steady() ? seed.first() : middle;
        long to = seed.steady() ? from + seed.count() : middle + 1;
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
        Steps.Stretch steady = Steps.steady(window, patch.meterNumbers, new Steps.Stretch(from, to), middle);
        return steady.count() < Symptoms.BATCH - 1
                ? window.sample(patch, middle, 1, threshold(), tolerance)
                : window.sample(patch, steady.first(), steady.count(), threshold(), tolerance);
    }

    private Track follow(Explanation found, Fit fit) {
        for (Track known : tracks) {
            if (known.includes(fit.sample.middle()) && accountsFor(known, found.cause())) {
                return known;
            }
        }
        Retrial retrial = new Retrial(
                found,
                fit.sample,
                window,
                frame -> Stream.concat(
                        tracks.stream().filter(track -> track.includes(frame)).map(track -> track.cause.at(frame)),
                        window.freeTaps(frame)));
        Track track = new Track(found, fit.sample, window, retrial);
        stuck.review(track);
        return merge(track);
    }

    /** What another patch finds amid an unexplained cluster is a part of that. */
    private boolean accountsFor(Track known, Cause found) {
        return known.cause.kind() == Cause.Kind.UNEXPLAINED
                ? !found.isExact() && grid.busesOf(found, devices).anyMatch(known.cause.parts()::contains)
                : known.cause.blamesSameAs(found)
                        && known.rivals.isEmpty()
                        && (known.cause.isLeftOut()
                                || (found.kind().isOfMeter()
                                        ? found.size() < 0
                                        : found.kind().isSwitching()));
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
