package dev.tieline.grid.internal.causes;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongPredicate;
import java.util.stream.Stream;

/** The causes that a search has found so far. One owner. */
final class Tracks {
    /** Beyond this many, those that explain least are forgotten. */
    private static final int MOST_TRACKS = 10_000;

    private final List<Track> tracks = new ArrayList<>();
    private final MeteredGrid grid;
    private final Devices devices;
    private final Window window;
    private final StuckMeters stuck;

    Tracks(MeteredGrid grid, Devices devices, Window window) {
        this.grid = grid;
        this.devices = devices;
        this.window = window;
        stuck = new StuckMeters(window, grid.meters);
    }

    Stream<Track> all() {
        return tracks.stream();
    }

    int size() {
        return tracks.size();
    }

    /** Adds one that is not known to be like any other. */
    void add(Track track) {
        tracks.add(track);
    }

    /** Before a search of the window: follows each through the frames that have come. */
    void extend() {
        stuck.measureDeadbands();
        for (Track track : tracks) {
            track.extend(false);
            if (window.end > track.review) {
                track.footprint.clear();
            }
        }
    }

    /** After it: adds the stuck meters that have drawn no patch. */
    void complete() {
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

    /** Those that explain and last enough. None that touches an unexplained cluster is safe to correct; nor, unless the model is {@code trusted}, one with a size. */
    Stream<Episode> lasting(double threshold, int shortest, boolean trusted) {
        List<Track> lasting = tracks.stream()
                .filter(track -> track.score >= threshold && track.shown >= shortest)
                .toList();
        List<Track> clusters = lasting.stream()
                .filter(track -> track.cause.kind() == Cause.Kind.UNEXPLAINED)
                .toList();
        return lasting.stream()
                .map(track -> track.episode((trusted || track.cause.isExact())
                        && clusters.stream()
                                .noneMatch(cluster -> track.overlaps(cluster)
                                        && grid.busesOf(track.cause, devices)
                                                .anyMatch(cluster.cause.parts()::contains))));
    }

    /** The residuals that the tracks so far account for. One that has doubled may have another cause. */
    Symptoms.Cover cover() {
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

    /** Those of a frame that are not of single meters. */
    Stream<Track> structural(long frame) {
        return tracks.stream().filter(track -> !track.cause.kind().isOfMeter() && track.includes(frame));
    }

    /** Returns the track that holds an explanation, which may be a known one. */
    Track follow(Explanation found, Fit fit) {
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
