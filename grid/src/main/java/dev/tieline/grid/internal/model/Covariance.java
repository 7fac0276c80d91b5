package dev.tieline.grid.internal.model;

import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.LostRank;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * How well some rows determine each node near one state, from the selected inverse of their gain. What a few missing rows add to that follows
 * from their paths alone. Immutable, and safe to share.
 */
final class Covariance {
    /** A node is uncertain if its magnitude, or its voltage across that, has a standard deviation of over 0.05 pu. */
    static final double UNCERTAIN_VARIANCE = 0.05 * 0.05;

    /** A pivot under this, of a row at a bus without an estimate, is rounding: the row was critical. */
    private static final double CRITICAL = 1e-6;

    /** Up to so many gaps are all followed. Of more, most lie far apart, and one alone does not matter unless it has this leverage. */
    private static final int FEW_GAPS = 8;

    private static final double HIGH_LEVERAGE = 0.9;

    /** By row; 0 for those that do not count. */
    final double[] weights;

    final Supplier<BlockMatrix> matrix;
    final Factor factor;

    /** By row. */
    final Supplier<double[]> leverages;

    private final SelectedInverse inverse;
    private final IntPredicate isFree;

    /** The largest variance of a node that is determined. */
    final double largest;

    private final Csr h;

    /** The states of each unknown: its two parts, or in the DC model its angle. */
    private final int each;

    /** By node: its voltage's direction, in two parts; and the variances along and across that. */
    private final double[] direction;

    private final double[] variance;

    /** The nodes beyond the bound, ascending. */
    final int[] uncertain;

    /** The state gives the voltages' directions. */
    private Covariance(
            Supplier<BlockMatrix> matrix,
            Factor factor,
            IntPredicate isFree,
            GridModel.Linearisation near,
            Topology topology,
            double[] state) {
        this.matrix = matrix;
        this.factor = factor;
        this.isFree = isFree;
        h = near.h();
        weights = near.weights();
        each = h.columns() / topology.unknowns();
        SelectedInverse selected = new SelectedInverse(factor);
        inverse = selected;
        leverages = new Lazy<>(() -> selected.leverages(matrix.get()));
        direction = new double[2 * topology.nodes()];
        variance = new double[direction.length];
        for (int node = 0; node < topology.nodes(); node++) {
            if (!isFreeNode(node)) {
                findVariances(node, state);
            }
        }
        largest = Doubles.largest(variance);
        uncertain = beyondBound(variance);
    }

    /** It finds the rank itself, and keeps its digits whatever the weights. */
    static Covariance checked(Analysis analysis, GridModel.Linearisation near, Topology topology, double[] state) {
        CheckedFactor checked =
                new CheckedFactor(new BlockMatrix(analysis, near.h().value()));
        checked.compute(near.weights(), new double[analysis.slots()], Double.POSITIVE_INFINITY);
        return new Covariance(checked::matrix, checked.factor(), checked::isUndetermined, near, topology, state);
    }

    /** Through a factor of the same rows that is at hand. Their matrix is made only once some are missing. */
    static Covariance through(
            CheckedFactor known,
            Supplier<Analysis> analysis,
            GridModel.Linearisation near,
            Topology topology,
            double[] state) {
        return new Covariance(
                new Lazy<>(() -> new BlockMatrix(analysis.get(), near.h().value())),
                known.factor(),
                known::isUndetermined,
                near,
                topology,
                state);
    }

    /** By Cholesky's method alone, which takes a third of the time. An estimate's state says what is undetermined; that gets a variance of 1. */
    static Covariance quick(Analysis analysis, GridModel.Linearisation near, Topology topology, double[] estimated) {
        BlockMatrix matrix = new BlockMatrix(analysis, near.h().value());
        double[] prior = new double[analysis.slots()];
        for (int state = 0; state < estimated.length; state++) {
            prior[analysis.slot(state)] = Double.isNaN(estimated[state] + estimated[state ^ 1]) ? 1 : 0;
        }
        Factor factor = new Factor(analysis);
        factor.compute(matrix, near.weights(), prior);
        return new Covariance(
                () -> matrix, factor, state -> prior[analysis.slot(state)] > 0, near, topology, estimated);
    }

    private boolean isFreeNode(int node) {
        return isFree.test(each * node) || isFree.test(each * node + each - 1);
    }

    private void findVariances(int node, double[] state) {
        if (each == 1) {
            variance[2 * node + 1] = inverse.covariance(node, node);
            return;
        }
        double size = Math.sqrt(state[2 * node] * state[2 * node] + state[2 * node + 1] * state[2 * node + 1]);
        double cos = size > 0 ? state[2 * node] / size : 1;
        double sin = size > 0 ? state[2 * node + 1] / size : 0;
        double xx = inverse.covariance(2 * node, 2 * node);
        double xy = inverse.covariance(2 * node, 2 * node + 1);
        double yy = inverse.covariance(2 * node + 1, 2 * node + 1);
        direction[2 * node] = cos;
        direction[2 * node + 1] = sin;
        variance[2 * node] = Math.max(0, cos * cos * xx + 2 * cos * sin * xy + sin * sin * yy);
        variance[2 * node + 1] = Math.max(0, sin * sin * xx - 2 * cos * sin * xy + cos * cos * yy);
    }

    /** A node's variance along its voltage, for 0, or across it, for 1; infinite if it is undetermined. */
    double variance(int node, int part) {
        return isFreeNode(node) ? Double.POSITIVE_INFINITY : variance[2 * node + part];
    }

    private static int[] beyondBound(double[] variances) {
        return Ints.where(
                variances.length / 2,
                node -> Math.max(variances[2 * node], variances[2 * node + 1]) > UNCERTAIN_VARIANCE);
    }

    /** The nodes that are uncertain, ascending, of those that have an estimate in a state. */
    int[] uncertain(double[] state) {
        return known(uncertain, state);
    }

    static int[] known(int[] nodes, double[] state) {
        return nodes.length == 0
                ? nodes
                : Arrays.stream(nodes)
                        .filter(node -> !Double.isNaN(state[2 * node] + state[2 * node + 1]))
                        .toArray();
    }

    /** The same without some rows of weight 1. */
    int[] uncertainWithout(int[] gaps, double[] state) {
        int[] missing = gaps.length > FEW_GAPS ? suspects(gaps) : gaps;
        if (missing.length == 0) {
            return uncertain(state);
        }
        Analysis analysis = matrix.get().analysis();
        List<double[]> losses = new ArrayList<>();
        // A row's absence raises a variance by at most itself over the pivot, and most at the row's own nodes.
        new LostRank(factor, matrix.get(), missing, new double[analysis.slots()])
                .forEachLoss(
                        (number, pivot) -> largestAt(missing[number]) * (1 + 2 / pivot) > UNCERTAIN_VARIANCE
                                && !(pivot < CRITICAL && reachesBlank(missing[number], state)),
                        losses::add);
        if (losses.isEmpty()) {
            return uncertain(state);
        }
        double[] raised = variance.clone();
        for (double[] w : losses) {
            for (int node = 0; node < raised.length / 2; node++) {
                double first = w[analysis.slot(each * node)];
                double second = each == 1 ? 0 : w[analysis.slot(2 * node + 1)];
                double along = direction[2 * node] * first + direction[2 * node + 1] * second;
                double across = each == 1 ? first : direction[2 * node] * second - direction[2 * node + 1] * first;
                raised[2 * node] += along * along;
                raised[2 * node + 1] += across * across;
            }
        }
        return known(beyondBound(raised), state);
    }

    /** The variances of the states from one on, without some rows of weight 1. */
    double[] variancesWithout(int first, int[] gaps) {
        Analysis analysis = matrix.get().analysis();
        double[] variances = new double[h.columns() - first];
        Arrays.setAll(variances, k -> inverse.covariance(first + k, first + k));
        new LostRank(factor, matrix.get(), gaps, new double[analysis.slots()])
                .forEachLoss(
                        (number, pivot) -> pivot > CRITICAL,
                        loss -> Arrays.setAll(
                                variances, k -> variances[k] + Math.pow(loss[analysis.slot(first + k)], 2)));
        return variances;
    }

    /** What the branches' ordinary errors add to the variances of the states from one on, near a state. */
    double[] variancesByTolerance(int first, GridModel model, Topology topology, double[] state) {
        double[] variances = new double[h.columns() - first];
        double[] slots = new double[matrix.get().analysis().slots()];
        double[][] draws = new Sensitivity(model, topology, h, state).draws(Sensitivity.USUAL_TOLERANCE);
        for (double[] draw : draws) {
            Arrays.setAll(draw, row -> weights[row] * draw[row]);
            matrix.get().multiplyTransposed(draw, slots);
            factor.solve(slots);
            Arrays.setAll(
                    variances,
                    k -> variances[k] + Math.pow(slots[matrix.get().analysis().slot(first + k)], 2) / draws.length);
        }
        return variances;
    }

    /** Of many gaps, those that can matter: a row that little else checks, one beside another gap, and one that reads a single voltage. */
    private int[] suspects(int[] gaps) {
        Map<Integer, Integer> gapsAt = new HashMap<>();
        for (int row : gaps) {
            for (int p = h.start()[row]; p < h.start()[row + 1]; p += each) {
                gapsAt.merge(h.index()[p], 1, Integer::sum);
            }
        }
        double[] leverage = leverages.get();
        int[] voltages = Arrays.stream(gaps)
                .filter(row -> h.start()[row + 1] - h.start()[row] == each)
                .toArray();
        boolean levelAtRisk =
                Arrays.stream(voltages).mapToDouble(row -> leverage[row]).sum() > HIGH_LEVERAGE;
        return Ints.union(
                levelAtRisk ? voltages : new int[0],
                Arrays.stream(gaps)
                        .filter(row -> leverage[row] > HIGH_LEVERAGE
                                || IntStream.range(h.start()[row], h.start()[row + 1])
                                        .anyMatch(p -> gapsAt.getOrDefault(h.index()[p], 0) > 1))
                        .toArray());
    }

    private boolean reachesBlank(int row, double[] state) {
        return IntStream.range(h.start()[row], h.start()[row + 1])
                .anyMatch(p -> Double.isNaN(state[2 / each * h.index()[p]]));
    }

    private double largestAt(int row) {
        double most = 0;
        for (int p = h.start()[row]; p < h.start()[row + 1]; p++) {
            int at = 2 * (h.index()[p] / each);
            most = at < variance.length ? Math.max(most, variance[at] + variance[at + 1]) : most;
        }
        return most;
    }
}
