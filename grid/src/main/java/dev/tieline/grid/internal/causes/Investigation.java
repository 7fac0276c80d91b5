package dev.tieline.grid.internal.causes;

import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

/**
 * Explains the misfit of one sample, the worst reading first. The hypotheses that rival that reading are each confirmed by
 * estimating the patch again. One is certain only if it does clearly better than blaming meters.
 */
final class Investigation {
    /** Explanations whose costs differ by less cannot be told apart: noise puts the true one that far behind once in 700 times. */
    static final double MARGIN = 9;

    /** Below this gain, a reading is no reason to try hypotheses. */
    private static final double FAINT = 12;

    /** More causes than these in one patch are guesses. */
    private static final int MOST_ACCEPTED = 8;

    /** With this variance factor, a patch fits badly throughout. */
    private static final double POOR = 2.5;

    final List<Explanation> explanations = new ArrayList<>();

    /** The grid's meters that stand out too near the rim to be judged. */
    final List<Integer> undecided = new ArrayList<>();

    final boolean fitsBadly;

    private final Patch patch;
    private final IntPredicate matter;
    private final List<Explanation> accepted = new ArrayList<>();

    /** For a meter of the patch, the hypotheses that do about as well as blaming it. */
    private final Map<Integer, List<Trial>> ties = new HashMap<>();

    private Fit fit;

    /** Goes on from a fit with the causes that are known, and looks only at the grid's buses that {@code matter}. */
    Investigation(Fit start, IntPredicate matter) {
        this.matter = matter;
        fit = start;
        patch = start.sample.patch();
        boolean more = true;
        while (more && accepted.size() < MOST_ACCEPTED) {
            more = acceptOne();
        }
        double factor = fit.varianceFactor();
        fitsBadly = factor > POOR;
        List<Explanation> all = Stream.concat(accepted.stream(), new MeterCauses(fit, ties).explanations.stream())
                .filter(each -> each.gain() > factor * fit.sample.threshold())
                .filter(each ->
                        !each.cause().kind().isOfMeter() || matter.test(patch.grid.busOf(each.cause(), patch.devices)))
                .map(each -> fitsBadly && !each.cause().isExact() ? each.unsafe() : each)
                .toList();
        for (Explanation each : new Clusters(fit, all).judged()) {
            if (patch.surrounds(patch.grid.busOf(each.cause(), patch.devices))) {
                explanations.add(each);
            } else {
                int[] own = patch.metersOf(each.cause());
                undecided.add(patch.meterNumbers[
                        own.length > 0
                                ? own[0]
                                : Doubles.placeOfLargest(Arrays.stream(each.pattern())
                                        .map(Math::abs)
                                        .toArray())]);
            }
        }
    }

    /** Says whether it has found one. */
    private boolean acceptOne() {
        ties.clear();
        ResidualSpace rest = fit.space;
        Map<List<Object>, Optional<Trial>> confirmed = new HashMap<>();
        for (int turn = 0; turn <= fit.outliers.size(); turn++) {
            // At last comes any row, as no single meter may show what is wrong with a branch that several read.
            int worst = turn < fit.outliers.size() ? fit.outliers.get(turn) : rest.worst(fit.scale.length);
            if (rest.gain(worst) >= FAINT
                    && (worst >= patch.meters.size()
                            || matter.test(patch.buses[patch.meters.get(worst).bus()]))) {
                Hypotheses hypotheses = new Hypotheses(fit, rest, worst, turn == 0);
                List<Trial> trials = confirm(hypotheses.rivalling(), confirmed);
                if (turn == 0 && fit.outliers.size() > 1 && (trials.isEmpty() || !explainsNearlyAll(trials.get(0)))) {
                    trials = cheapestFirst(
                            Stream.concat(trials.stream(), confirm(hypotheses.splits(), confirmed).stream()));
                }
                if (accepts(trials)) {
                    return true;
                }
                ties.put(
                        worst,
                        trials.stream()
                                .filter(trial -> trial.advantage() > -MARGIN)
                                .toList());
            }
            rest = rest.without(worst);
        }
        return false;
    }

    /** Takes the best of some trials if it beats the meters that it clears; or if it fits as well and they are several that last, with them as its rivals. */
    private boolean accepts(List<Trial> trials) {
        double advantage = trials.stream().mapToDouble(Trial::advantage).max().orElse(0);
        if (!(advantage > 0)) {
            return false;
        }
        Trial best = trials.get(0);
        List<Cause> cleared = new MeterCauses(fit, Map.of())
                .explanations.stream()
                        .map(Explanation::cause)
                        .filter(cause -> !best.fit().outliers.contains(patch.meter(cause.subject())))
                        .toList();
        // Both parts of a phasor or a power, scaled alike, have but one size as well.
        boolean oneMeter = cleared.size() == 2
                && cleared.get(0).scalesLike(cleared.get(1))
                && patch.partners[patch.meter(cleared.get(0).subject())]
                        == patch.meter(cleared.get(1).subject());
        boolean certain = advantage
                > MARGIN + (oneMeter && best.cause().kind().isSized() ? Fit.sizePrice(fit.space.misfit()) : 0);
        if (certain || (cleared.size() > 1 && !oneMeter && fit.sample.frames() > 1)) {
            accept(trials, certain ? List.of() : cleared);
            return true;
        }
        return false;
    }

    private boolean explainsNearlyAll(Trial trial) {
        return trial.fit().outliers.isEmpty() && trial.cause().isExact();
    }

    /** Where the outliers are too many to blame, anything that takes some up seems to help: it must then explain a good part of the whole. */
    private List<Trial> confirm(List<Cause> causes, Map<List<Object>, Optional<Trial>> confirmed) {
        return cheapestFirst(causes.stream()
                .flatMap(cause -> confirmed
                        .computeIfAbsent(
                                List.of(cause.kind(), cause.subject(), cause.parts()), untried -> Trial.of(fit, cause))
                        .stream())
                .filter(trial -> !trial.fit().isSaturated() || trial.fit().space.misfit() < 0.7 * fit.space.misfit()));
    }

    private static List<Trial> cheapestFirst(Stream<Trial> trials) {
        return trials.sorted(Comparator.comparingDouble(Trial::cost)).toList();
    }

    /** What a hypothesis takes off each meter's residual. */
    private double[] patternOf(Trial trial) {
        double[] pattern = new double[patch.meters.size()];
        Arrays.setAll(pattern, i -> fit.space.residuals[i] - trial.fit().space.residuals[i]);
        return pattern;
    }

    /** Two faults in different places may happen to cost the same. They are no rivals. */
    private boolean explainsSame(Trial trial, double[] pattern) {
        double[] own = patternOf(trial);
        return ResidualSpace.dot(own, pattern)
                > Clusters.OVERLAP * Math.sqrt(ResidualSpace.dot(own, own) * ResidualSpace.dot(pattern, pattern));
    }

    private void accept(List<Trial> trials, List<Cause> meters) {
        Trial best = trials.get(0);
        double[] pattern = patternOf(best);
        accepted.add(new Explanation(
                best.cause(),
                Stream.concat(
                                trials.stream()
                                        .skip(1)
                                        .filter(trial ->
                                                trial.cost() < best.cost() + MARGIN && explainsSame(trial, pattern))
                                        .map(Trial::cause),
                                meters.stream())
                        .toList(),
                Math.max(fit.space.misfit() - best.fit().space.misfit(), fit.cost - best.fit().cost),
                pattern,
                best.cause().kind() != Cause.Kind.BUS_SPLIT && best.fit().unobservable() <= fit.unobservable()));
        fit = best.fit();
    }
}
