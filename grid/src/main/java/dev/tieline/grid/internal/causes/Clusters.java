package dev.tieline.grid.internal.causes;

import dev.tieline.grid.internal.network.Components;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Judges the explanations that lie together. Faults are rare and independent, so several with sizes to adjust in one place are more likely one
 * cause that is not among the hypotheses. They become one that is unexplained, and none is corrected while its neighbourhood does not fit.
 */
final class Clusters {
    /** Explanations whose patterns have this cosine lie together, as do those that touch one bus. */
    static final double OVERLAP = 0.25;

    /** So many meters' places are too many to be chance. */
    private static final int CROWD = 3;

    private final Sample sample;
    private final Patch patch;
    private final Collection<List<Explanation>> clusters;

    /** One frame has its spikes, so one more place may be off by chance. */
    private final int chance;

    Clusters(Fit fit, List<Explanation> all) {
        sample = fit.sample;
        patch = sample.patch();
        chance = fit.sample.frames() == 1 ? 1 : 0;
        List<double[]> directions =
                all.stream().map(each -> direction(fit, each)).toList();
        List<Set<Integer>> buses = all.stream()
                .map(each -> busesOf(each).boxed().collect(Collectors.toSet()))
                .toList();
        Components joined = new Components(all.size());
        for (int a = 0; a < all.size(); a++) {
            for (int b = 0; b < a; b++) {
                if (!Collections.disjoint(buses.get(a), buses.get(b))
                        || Math.abs(ResidualSpace.dot(directions.get(a), directions.get(b))) > OVERLAP) {
                    joined.join(a, b);
                }
            }
        }
        clusters = IntStream.range(0, all.size())
                .boxed()
                .collect(Collectors.groupingBy(
                        joined::root, TreeMap::new, Collectors.mapping(all::get, Collectors.toList())))
                .values();
    }

    /** Of unit length. A meter's own pattern has the other outliers taken out, and so shows nothing of them. */
    private double[] direction(Fit fit, Explanation explanation) {
        double[] direction = explanation.pattern().clone();
        if (explanation.cause().kind().isOfMeter()) {
            double[] unit = new double[fit.scale.length];
            unit[patch.meter(explanation.cause().subject())] = 1;
            direction = Arrays.copyOf(fit.space.project(unit), direction.length);
        }
        double length = Math.sqrt(ResidualSpace.dot(direction, direction));
        return Arrays.stream(direction).map(value -> value / length).toArray();
    }

    private IntStream busesOf(Explanation explanation) {
        return patch.grid.busesOf(explanation.cause(), patch.devices);
    }

    List<Explanation> judged() {
        return clusters.stream().flatMap(this::judged).toList();
    }

    private Stream<Explanation> judged(List<Explanation> cluster) {
        Map<Boolean, List<Explanation>> bySign = cluster.stream()
                .collect(Collectors.partitioningBy(each -> each.cause().isSwappedSign()));
        List<Explanation> signs = bySign.getOrDefault(true, List.of());
        List<Explanation> others = bySign.getOrDefault(false, List.of());
        List<Cause> model = others.stream()
                .map(Explanation::cause)
                .filter(cause -> !cause.kind().isOfMeter())
                .toList();
        long places = others.stream()
                        .map(Explanation::cause)
                        .filter(cause -> cause.kind().isOfMeter())
                        .map(this::placeOf)
                        .distinct()
                        .count()
                - chance;
        boolean exact = model.stream().allMatch(Cause::isExact);
        // Transformers side by side share their tap and their vector group, and devices their clock.
        boolean alike = model.size() == 1
                || model.stream()
                        .allMatch(cause -> cause.kind() == model.get(0).kind()
                                && cause.kind().isSized()
                                && cause.kind() != Cause.Kind.IMPEDANCE);
        if (model.isEmpty()
                ? places >= CROWD || (chance == 0 && hasUnlikelyPair(others))
                : exact ? places >= CROWD - 1 : !alike || places > 0) {
            return Stream.concat(signs.stream().map(Explanation::unsafe), Stream.of(unexplained(others, model)));
        }
        boolean fits = places <= (model.isEmpty() ? 1 : 0);
        return cluster.stream().map(each -> fits ? each : each.unsafe());
    }

    /** One fault spoils both parts of a phasor or a power by one factor, or freezes them. */
    private boolean hasUnlikelyPair(List<Explanation> meters) {
        return meters.stream().map(Explanation::cause).collect(Collectors.groupingBy(this::placeOf)).values().stream()
                .filter(pair -> pair.size() == 2
                        && pair.stream()
                                .allMatch(part -> part.kind() != Cause.Kind.METER_STUCK
                                        && sample.counts()[patch.meter(part.subject())] > 1))
                .anyMatch(pair -> !pair.get(0).scalesLike(pair.get(1)));
    }

    /** The two parts of a phasor or a power have one place. */
    private int placeOf(Cause cause) {
        int meter = patch.meter(cause.subject());
        return Math.max(meter, patch.partners[meter]);
    }

    /** At the bus that most of the misfit touches. The guesses other than meters are its rivals. */
    private Explanation unexplained(List<Explanation> members, List<Cause> guesses) {
        Map<Integer, Double> weights = new TreeMap<>();
        double[] pattern = new double[patch.meters.size()];
        for (Explanation member : members) {
            busesOf(member).forEach(bus -> weights.merge(bus, Math.log(member.gain()), Double::sum));
            Doubles.addScaled(1, member.pattern(), pattern);
        }
        int centre = Collections.max(weights.entrySet(), Map.Entry.comparingByValue())
                .getKey();
        return new Explanation(
                new Cause(Cause.Kind.UNEXPLAINED, centre, List.copyOf(weights.keySet())),
                guesses,
                members.stream().mapToDouble(Explanation::gain).sum(),
                pattern,
                false);
    }
}
