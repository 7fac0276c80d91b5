package dev.tieline.kernel.internal.cholesky;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What the absence of a few rows leaves undetermined, at the cost of their paths in the elimination tree and not of a new factor.
 *
 * <p>A combination t of those rows is critical if its residual has no variance: C t = 0, with the C of {@link RowPaths}. Without them
 * the states can then move along G⁻¹H(S)ᵀt unseen. C is factored with its largest pivots first, which shows its rank.
 */
public final class LostRank {
    /** A variance under this is rounding. That needs rows of unit length, and a factor by {@link Givens} rotations. */
    private static final double CRITICAL = 1e-12;

    private final RowPaths paths;
    private final Factor factor;

    /** The rows in the order of their pivots, and how many of those are not zero. */
    private final int[] order;

    private int rank;

    /** By row, its multipliers on the pivots before its own. */
    private final double[][] lower;

    /** {@code work} has a value for each slot, zero before and after. */
    public LostRank(Factor factor, BlockMatrix h, int[] rows, double[] work) {
        this.factor = factor;
        paths = new RowPaths(factor, h, rows, work);
        order = Ints.identity(rows.length);
        lower = new double[rows.length][rows.length];
        double[] variance = new double[rows.length];
        Arrays.setAll(variance, a -> 1 - paths.overlap(a, a));
        while (rank < order.length && choosePivot(variance) > CRITICAL) {
            eliminate(variance);
        }
    }

    /** Brings the row with the most variance left to the front of the rest, and returns that. */
    private double choosePivot(double[] variance) {
        int best = rank;
        for (int k = rank + 1; k < order.length; k++) {
            best = variance[order[k]] > variance[order[best]] ? k : best;
        }
        int row = order[best];
        order[best] = order[rank];
        order[rank] = row;
        return variance[row];
    }

    private void eliminate(double[] variance) {
        int pivot = order[rank];
        double[] own = lower[pivot];
        own[rank] = Math.sqrt(variance[pivot]);
        for (int k = rank + 1; k < order.length; k++) {
            double[] other = lower[order[k]];
            double entry = -paths.overlap(pivot, order[k]);
            for (int j = 0; j < rank; j++) {
                entry -= own[j] * other[j];
            }
            other[rank] = entry / own[rank];
            variance[order[k]] -= other[rank] * other[rank];
        }
        rank++;
    }

    /** By how much the rank of the rows falls. */
    public int count() {
        return order.length - rank;
    }

    /** A generic direction, by slot, in which the states can now move. It changes each critical row by about 1. */
    public double[] nullVector() {
        double[] t = new double[order.length];
        Arrays.setAll(t, k -> k < rank ? 0 : CheckedFactor.generic(k));
        return direction(t);
    }

    /** A basis of those directions, in a list that may be changed. */
    public List<double[]> nullSpace() {
        return IntStream.range(rank, order.length)
                .mapToObj(this::direction)
                .collect(Collectors.toCollection(ArrayList::new));
    }

    /**
     * Gives the directions w whose products wwᵀ the states' covariance gains without the rows, as far as it stays finite.
     *
     * @param matters takes a row's place among those given and its pivot, by which its share is divided, and says whether to find that share
     */
    public void forEachLoss(BiPredicate<Integer, Double> matters, Consumer<double[]> action) {
        for (int k = 0; k < rank; k++) {
            if (matters.test(order[k], lower[order[k]][k] * lower[order[k]][k])) {
                action.accept(direction(k));
            }
        }
    }

    private double[] direction(int pivot) {
        double[] t = new double[order.length];
        t[pivot] = 1;
        return direction(t);
    }

    /** G⁻¹H(S)ᵀL⁻ᵀt, where L is the factor of C, and the identity beyond its rank. */
    private double[] direction(double[] t) {
        double[] direction = new double[factor.analysis.slots()];
        for (int k = order.length - 1; k >= 0; k--) {
            if (t[k] == 0) {
                continue;
            }
            t[k] = k < rank ? t[k] / lower[order[k]][k] : t[k];
            for (int j = 0; j < Math.min(k, rank); j++) {
                t[j] -= lower[order[k]][j] * t[k];
            }
            paths.add(order[k], t[k], paths.u, Lanes.of(direction), 0);
        }
        factor.substitution().backward(Lanes.of(direction));
        return direction;
    }
}
