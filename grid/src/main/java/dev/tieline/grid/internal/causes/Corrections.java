package dev.tieline.grid.internal.causes;

import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What to change in each frame of a batch for the causes that are certain. Immutable. */
public final class Corrections {
    private final List<Map.Entry<Episode, Devices>> episodes;

    /** Each episode comes with the devices that its search knew. Only those that are to be applied count. */
    public Corrections(List<Map.Entry<Episode, Devices>> found) {
        episodes = found.stream()
                .filter(each -> each.getKey().applied())
                .sorted(Comparator.comparing((Map.Entry<Episode, Devices> each) ->
                                each.getKey().cause().kind())
                        .thenComparingLong(each -> -each.getKey().first()))
                .toList();
    }

    private Stream<Map.Entry<Episode, Devices>> at(long frame) {
        return episodes.stream()
                .filter(each ->
                        frame >= each.getKey().first() && frame <= each.getKey().last());
    }

    /** Whether any reaches beyond the first frame. */
    public boolean spansFrames() {
        return episodes.stream().anyMatch(each -> each.getKey().last() > 0);
    }

    public boolean changes(long frame) {
        return at(frame).findAny().isPresent();
    }

    /** The branches that are not as the network has them. Of episodes that overlap, the later holds. */
    public Set<Cause> branches(long frame) {
        Set<List<Object>> done = new HashSet<>();
        return at(frame)
                .map(each -> each.getKey().cause())
                .filter(cause -> cause.kind().isOfBranch() && done.add(List.of(cause.kind(), cause.subject())))
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    /** A copy of the readings with devices turned back, swapped signs put right, and other faulty meters left out. Of episodes that overlap, the later holds. */
    public double[] readings(long frame, double[] given) {
        double[] readings = given.clone();
        Set<List<Object>> done = new HashSet<>();
        at(frame).forEach(each -> {
            Cause cause = each.getKey().cause();
            if (!done.add(List.of(cause.kind(), cause.subject()))) {
                return;
            }
            if (cause.kind() == Cause.Kind.DEVICE_ANGLE) {
                each.getValue().turn(cause.subject(), -cause.at(frame).size(), readings);
            } else if (cause.kind().isOfMeter()) {
                readings[cause.subject()] = cause.isSwappedSign() ? -readings[cause.subject()] : Double.NaN;
            }
        });
        return readings;
    }
}
