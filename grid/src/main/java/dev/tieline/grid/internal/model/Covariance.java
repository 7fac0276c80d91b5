package dev.tieline.grid.internal.model;

import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.LostRank;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import java.util.ArrayList;
import java.util.List;

/**
 * How well some rows determine each node near one state, from the selected inverse of their gain. What a few missing rows add to that follows
 * from their paths alone. Immutable, and safe to share.
 */
final class Covariance {
    /** A node is uncertain if its magnitude, or its voltage across that, has a standard deviation of over 0.05 pu. */
    static final double UNCERTAIN_VARIANCE = 0.05 * 0.05;

    /** By row; 0 for those that do not count. */
    final double[] weights;

    final CheckedFactor factor;
    final SelectedInverse inverse;

    /** The largest variance of a node that is determined. */
    final double largest;

    private final Csr h;

    /** The states of each unknown: its two parts, or in the DC model its angle. */
    private final int each;

    /** By node: its voltage's direction, in two parts; and the variances along and across that. */
    private final double[] direction;

    private final double[] variance;
    private final int[] uncertain;

    /** The state gives the voltages' directions. */
    Covariance(Analysis analysis, GridModel.Linearisation near, Topology topology, double[] state) {
        h = near.h();
        weights = near.weights();
        each = h.columns() / topology.unknowns();
        factor = new CheckedFactor(new BlockMatrix(analysis, h.value()));
        factor.compute(weights, new double[analysis.slots()], Double.POSITIVE_INFINITY);
        inverse = new SelectedInverse(factor.factor());
        direction = new double[2 * topology.nodes()];
        variance = new double[direction.length];
        for (int node = 0; node < topology.nodes(); node++) {
            if (!factor.isUndetermined(each * node) && !factor.isUndetermined(each * node + each - 1)) {
                findVariances(node, state);
            }
        }
        largest = Doubles.largest(variance);
        uncertain = uncertain(variance);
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
        return factor.isUndetermined(each * node) || factor.isUndetermined(each * node + each - 1)
                ? Double.POSITIVE_INFINITY
                : variance[2 * node + part];
    }

    private static int[] uncertain(double[] variances) {
        return Ints.where(
                variances.length / 2,
                node -> Math.max(variances[2 * node], variances[2 * node + 1]) > UNCERTAIN_VARIANCE);
    }

    /** The nodes that are uncertain without some rows of weight 1, ascending. */
    int[] uncertainWithout(int[] missing) {
        if (missing.length == 0) {
            return uncertain;
        }
        Analysis analysis = factor.matrix().analysis();
        List<double[]> losses = new ArrayList<>();
        // A row's absence raises a variance by at most itself over the pivot, and most at the row's own nodes.
        new LostRank(factor.factor(), factor.matrix(), missing, new double[analysis.slots()])
                .forEachLoss(
                        (number, pivot) -> largestAt(missing[number]) * (1 + 2 / pivot) > UNCERTAIN_VARIANCE,
                        losses::add);
        if (losses.isEmpty()) {
            return uncertain;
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
        return uncertain(raised);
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
