package dev.tieline.grid.internal.causes;

import dev.tieline.grid.internal.model.GridModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Finds the causes in a batch, in overlapping windows of its frames. Known causes are followed first; the symptoms that are left
 * each get a patch, the strongest first. One owner.
 */
public final class CauseSearch {
    /** The chance that noise alone gives some finding in a batch. */
    private static final double FALSE_ALARM = 0.002;

    /** Symptoms are looked for again, as one meter may have several runs in a window. */
    private static final int MOST_PASSES = 3;

    /** A footprint is looked at anew each time that its track's age has grown fourfold, and at least every so many windows. */
    private static final int MOST_WINDOWS_UNSEEN = 64;

    private final MeteredGrid grid;
    private final Devices devices;
    private final Window window;
    private final Tracks tracks;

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
        tracks = new Tracks(grid, devices, window);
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

    /** Ends the batch. */
    public List<Episode> finish() {
        // The last look is at everything, for causes that others have hidden since their last review.
        tracks.all().forEach(track -> track.footprint.clear());
        if (window.end > 0) {
            search();
        }
        tracks.all().forEach(track -> track.extend(true));
        return episodes();
    }

    /** Those of the windows that have been searched. Those that explain most come first. */
    public List<Episode> episodes() {
        return tracks.lasting(threshold(), shortest(), !fitsBadly())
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
        tracks.extend();
        Set<Symptoms.Symptom> seen = new HashSet<>();
        for (int pass = 0, known = -1; pass < MOST_PASSES && known < tracks.size(); pass++) {
            known = tracks.size();
            explain(symptoms.beyond(tracks.cover()).stream().filter(seen::add).toList());
        }

        tracks.complete();
    }

    private void explain(List<Symptoms.Symptom> symptoms) {
        ShortBatch few = new ShortBatch(grid, window);
        Sampler sampler = new Sampler(window, devices, tracks, threshold(), tolerance);
        Set<Symptoms.Symptom> open =
                new LinkedHashSet<>(window.end < Symptoms.BATCH ? few.crowdedFirst(symptoms) : symptoms);
        Set<List<Long>> centres = new HashSet<>();
        while (!open.isEmpty() && (window.end >= Symptoms.BATCH || patches++ < ShortBatch.MOST_PATCHES)) {
            Symptoms.Symptom seed = open.iterator().next();
            open.remove(seed);
            long middle = seed.middle();
            BitSet symptomatic = new BitSet();
            symptoms.stream()
                    .filter(symptom -> symptom.includes(middle))
                    .forEach(symptom -> symptomatic.set(busOf(symptom)));
            Fit fit = sampler.fitFor(seed, symptomatic);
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
            List<Track> blamed = new ArrayList<>(tracks.structural(middle)
                    .filter(track -> patch.holds(track.cause))
                    .toList());
            investigation.explanations.forEach(found -> blamed.add(tracks.follow(found, fit)));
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
                        || tracks.all()
                                .anyMatch(track -> track.includes(middle)
                                        && track.cause.kind().isOfMeter()
                                        && track.cause.subject() == meter);
                if (!due && !symptomatic.isEmpty() && centres.add(List.of((long) bus, middle))) {
                    open.add(new Symptoms.Symptom(meter, seed.first(), seed.count(), 0, seed.steady()));
                }
            }
        }
        few.nameAsTheyAre(open, threshold(), tracks);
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
}
