package dev.tieline.grid.internal.causes;

import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A sample as least squares fits it if some causes hold, and if each reading that then still stands out is blamed by itself.
 * Its <em>cost</em> is the misfit that is left, plus a price for each such reading. Immutable.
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

    /** With all readings. */
    final ResidualSpace space;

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
        double[] trusted = readings.clone();
        if (earlier != null) {
            earlier.outliers.forEach(i -> trusted[i] = Double.NaN);
        }
        state = Patch.state(model, trusted);
        // What only the outliers determined must not drop out of the cost with them.
        for (int s = 0; earlier != null && s < state.length; s++) {
            state[s] = Double.isNaN(state[s]) ? earlier.state[s] : state[s];
        }
        scale = new double
                [Math.max(
                        readings.length,
                        1 + Arrays.stream(model.meterOfRow).max().orElse(0))];
        space = linearise(variant);
        double blamed = blame(sample.patch().partners, outliers);
        cost = Double.isFinite(blamed) ? blamed : Double.POSITIVE_INFINITY;
    }

    /** Takes out in turn the reading, or the two parts of a phasor or a power, that gains most for its price. Returns the cost. */
    private double blame(int[] partners, List<Integer> blamed) {
        ResidualSpace rest = space;
        double paid = 0;
        while (blamed.size() < mostOutliers()) {
            int best = rest.worst(readings.length);
            double gain = readings.length == 0 ? 0 : rest.gain(best);
            double surcharge = 0;
            for (int i = 0; i < partners.length; i++) {
                double both = partners[i] < 0 || rest.gain(i) < rest.gain(partners[i])
                        ? 0
                        : rest.gain(i) + rest.gain(partners[i]);
                if (both > gain && both - surcharge(both) > gain) {
                    best = i;
                    surcharge = surcharge(both);
                    gain = both - surcharge;
                }
            }
            if (!(gain > sample.threshold())) {
                break;
            }
            List<Integer> chosen = surcharge > 0 ? List.of(best, partners[best]) : List.of(best);
            blamed.addAll(chosen);
            rest = rest.without(chosen);
            paid += sample.threshold() + surcharge;
        }
        return rest.misfit() + paid;
    }

    private int mostOutliers() {
        return Math.min(MOST_OUTLIERS, FEW_OUTLIERS + readings.length / SHARE);
    }

    /** Whether readings that stand out may be left in the misfit, so that anything which takes them up would seem to help. */
    boolean isSaturated() {
        return outliers.size() >= mostOutliers();
    }

    /** One fault can spoil both parts. The second then costs only what its free size does: the logarithm of the range that it picks from. */
    private static double surcharge(double gain) {
        return Math.log(Math.max(gain, 100));
    }

    /** What the cost would be if the readings of a branch that a cause blames had to be blamed singly. */
    double costAgainst(Cause cause) {
        Patch patch = sample.patch();
        IntPredicate isOwn =
                i -> cause.kind().isOfBranch() && patch.meters.get(i).branch() == patch.branch(cause.subject());
        return outliers.stream().noneMatch(isOwn::test)
                ? cost
                : Math.max(
                        cost,
                        blame(
                                IntStream.range(0, readings.length)
                                        .map(i -> isOwn.test(i) ? -1 : patch.partners[i])
                                        .toArray(),
                                new ArrayList<>()));
    }

    /** The parts of the patch that are cut off from the rest, and yet have a voltage. */
    long liveIslands() {
        return sample.patch()
                .liveIslands(
                        model.topology(),
                        model.equations.isLinear()
                                ? Batches.one(model, Patch.SETTINGS, readings).state()
                                : state);
    }

    static Fit of(Sample sample, List<Cause> causes) {
        double[] readings = sample.merged(causes);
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

    private ResidualSpace linearise(Patch.Variant variant) {
        GridModel.Linearisation near = model.linearise(state, readings);
        double root = Math.sqrt(sample.frames());
        double[] roots = new double[near.weights().length];
        double[] present = new double[roots.length];
        double[] residuals = new double[scale.length];
        for (int row = 0; row < roots.length; row++) {
            boolean counts = near.weights()[row] > 0
                    && (model.equations.isLinear() || Double.isFinite(near.h().dot(row, state)));
            roots[row] = counts ? root * Math.sqrt(Math.min(100, near.weights()[row])) : root;
            present[row] = counts ? 1 : 0;
            scale[model.meterOfRow[row]] =
                    present[row] * roots[row] * model.equations.rows().scale()[row];
            residuals[model.meterOfRow[row]] = counts ? roots[row] * GridModel.bounded(near.residuals()[row]) : 0;
        }
        int[] idle = Arrays.stream(variant.idle())
                .filter(i -> Double.isFinite(readings[i]))
                .toArray();
        for (int i : idle) {
            scale[i] = root / sample.patch().meters.get(i).sigma();
            residuals[i] = root * MeteredGrid.excess(sample.patch().meters.get(i), readings[i]);
        }
        double[] values = near.h().scaleRows(roots).value();
        Arrays.setAll(values, p -> Double.isFinite(values[p]) ? values[p] : 0);
        CheckedFactor factor = new CheckedFactor(new BlockMatrix(variant.analysis(), values));
        factor.compute(present, new double[variant.analysis().slots()], Double.POSITIVE_INFINITY);
        return new ResidualSpace(new ResidualSpace.Projector(factor, model.meterOfRow, idle), residuals);
    }
}
