package dev.tieline.grid.internal.causes;

import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A sample as least squares fits it if some causes hold, their sizes free, and if each reading that then still stands out is blamed by itself.
 * Its <em>cost</em> is the misfit that is left, plus a price for each such reading. One owner.
 */
final class Fit {
    /** It may blame a few readings and one in so many, up to a most: more is no explanation, and the work grows as their cube. */
    private static final int FEW_OUTLIERS = 12;

    private static final int MOST_OUTLIERS = 80;

    private static final int SHARE = 25;

    /** An outlier that explains this much may have bent the state, so that the equations are linearised again without it. */
    private static final double BENDING = 100;

    private static final int MOST_LINEARISATIONS = 3;

    final Sample sample;
    final List<Cause> causes;

    /** With the devices turned back. */
    final double[] readings;

    final GridModel model;
    final double[] state;

    final Linearised linearised;

    /** The meters on open branches, ascending. */
    final int[] idle;

    /** With all readings, and without the outliers. */
    final ResidualSpace space;

    final ResidualSpace rest;

    /** In the order in which they were found. */
    final List<Integer> outliers = new ArrayList<>();

    final double cost;

    /** What whitens each meter's reading; 0 if it does not count. */
    final double[] scale;

    /** Linearises at the robust estimate, without the outliers of an earlier fit if there is one. */
    private Fit(Sample sample, List<Cause> causes, double[] readings, @Nullable Fit earlier) {
        this.sample = sample;
        this.causes = causes;
        this.readings = readings;
        Patch.Variant variant = sample.patch().variant(causes);
        model = variant.model();
        idle = variant.idle();
        double[] trusted = readings.clone();
        if (earlier != null) {
            earlier.outliers.forEach(i -> trusted[i] = Double.NaN);
        }
        state = Batches.one(model, Patch.SETTINGS, trusted).state();
        // What only the outliers determined must not drop out of the cost with them.
        for (int s = 0; earlier != null && s < state.length; s++) {
            state[s] = Double.isNaN(state[s]) ? earlier.state[s] : state[s];
        }
        linearised = new Linearised(sample, variant, state, readings);
        scale = linearised.scale;
        space = freeing(linearised.space, causes.stream());
        Blame blame = blame(sample.patch().partners, outliers);
        rest = blame.rest;
        cost = Double.isFinite(blame.cost) ? blame.cost : Double.POSITIVE_INFINITY;
    }

    private record Blame(ResidualSpace rest, double cost) {}

    private ResidualSpace freeing(ResidualSpace from, Stream<Cause> some) {
        ResidualSpace freed = from;
        for (Cause cause : some.filter(each -> each.kind().isSized()).toList()) {
            freed = freed.freeing(Sizes.column(this, cause));
        }
        return freed;
    }

    /** One of its causes with the size that fits best, and the standard deviation of that. */
    Cause refined(Cause cause) {
        ResidualSpace others = freeing(linearised.space, causes.stream().filter(other -> !other.equals(cause)))
                .without(outliers);
        return cause.kind().isSized() ? Sizes.estimate(this, others, cause).cause() : cause;
    }

    /** Takes out in turn the reading, or the two parts of a phasor or a power, that gains most for its price. */
    private Blame blame(int[] partners, List<Integer> blamed) {
        ResidualSpace left = space;
        double paid = 0;
        while (blamed.size() < mostOutliers()) {
            int worst = left.worst(readings.length);
            double gain = readings.length == 0 ? 0 : left.gain(worst);
            int part = bestPair(left, partners, gain);
            // The tolerance correlates the two parts, so that together they gain less than the sum of what each does.
            ResidualSpace half = part < 0 ? left : left.without(part);
            double both = part < 0 ? 0 : left.gain(part) + half.gain(partners[part]);
            boolean isPair = part >= 0 && both - sizePrice(both) > gain;
            if (!((isPair ? both - sizePrice(both) : gain) > sample.threshold())) {
                break;
            }
            blamed.addAll(isPair ? List.of(part, partners[part]) : List.of(worst));
            left = isPair ? half.without(partners[part]) : part == worst ? half : left.without(worst);
            paid += sample.threshold() + (isPair ? sizePrice(both) : 0);
        }
        return new Blame(left, left.misfit() + paid);
    }

    /** The worse part of the pair whose parts' gains, less their price, add up to the most and to over a bar; or -1. */
    private int bestPair(ResidualSpace left, int[] partners, double bar) {
        int best = -1;
        double most = Math.max(bar, sample.threshold());
        for (int i = 0; i < partners.length; i++) {
            double both = partners[i] < 0 || left.gain(i) < left.gain(partners[i])
                    ? 0
                    : left.gain(i) + left.gain(partners[i]);
            if (both > most && both - sizePrice(both) > most) {
                best = i;
                most = both - sizePrice(both);
            }
        }
        return best;
    }

    private int mostOutliers() {
        return Math.min(MOST_OUTLIERS, FEW_OUTLIERS + readings.length / SHARE);
    }

    /** Whether readings that stand out may be left in the misfit, so that anything which takes them up would seem to help. */
    boolean isSaturated() {
        return outliers.size() >= mostOutliers();
    }

    /** What a free size costs that explains so much: the logarithm of the range that it picks from. One fault can spoil both parts of a phasor, and the second costs only this. */
    static double sizePrice(double gain) {
        return Math.log(Math.max(gain, 100));
    }

    /** What the cost would be if the readings of a branch that a cause blames had to be blamed singly. */
    double costAgainst(Cause cause) {
        Patch patch = sample.patch();
        IntPredicate isOwn =
                i -> cause.kind().isSwitching() && patch.meters.get(i).branch() == patch.branch(cause.subject());
        return outliers.stream().noneMatch(isOwn::test)
                ? cost
                : Math.max(
                        cost,
                        blame(
                                        IntStream.range(0, readings.length)
                                                .map(i -> isOwn.test(i) ? -1 : patch.partners[i])
                                                .toArray(),
                                        new ArrayList<>())
                                .cost);
    }

    /** The parts of the patch that are cut off from the rest, and yet have a voltage. */
    long liveIslands() {
        return sample.patch().liveIslands(model.topology(), state);
    }

    /** The patch's buses whose voltage it leaves unknown. */
    long unobservable() {
        return IntStream.range(0, sample.patch().buses.length)
                .map(model.topology()::node)
                .filter(node -> Double.isNaN(state[2 * node] + state[2 * node + 1]))
                .count();
    }

    /** By how many times most of the misfit that is left exceeds what noise and the tolerance would leave; at least 1. */
    double varianceFactor() {
        // The upper quartile of a squared normal variable is 1.32; among fifty, chance makes it half as large again.
        return Math.max(
                1,
                Doubles.quantile(
                                IntStream.range(0, readings.length)
                                        .mapToDouble(rest::gain)
                                        .filter(gain -> gain > 0),
                                0.75,
                                0)
                        / 2);
    }

    static Fit of(Sample sample, List<Cause> causes) {
        double[] readings = sample.turnedBack(causes);
        Fit fit = new Fit(sample, causes, readings, null);
        boolean bent = !fit.model.equations.isLinear()
                && !fit.outliers.isEmpty()
                && fit.space.gain(fit.outliers.get(0)) > BENDING * sample.frames();
        for (int count = 1; bent && count < MOST_LINEARISATIONS; count++) {
            Fit next = new Fit(sample, causes, readings, fit);
            bent = !Set.copyOf(next.outliers).equals(Set.copyOf(fit.outliers)) && next.cost < fit.cost;
            fit = next.cost < fit.cost + sample.threshold() ? next : fit;
        }
        return fit;
    }

    /** The same sample if one more cause holds. */
    Fit with(Cause cause) {
        return of(sample, Stream.concat(causes.stream(), Stream.of(cause)).toList());
    }
}
