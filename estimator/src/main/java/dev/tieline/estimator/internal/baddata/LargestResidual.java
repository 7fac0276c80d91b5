package dev.tieline.estimator.internal.baddata;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.RankOne;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The largest normalised residual test (Abur and Gómez Expósito, Power System State Estimation, section 5.7), on equations
 * that are linearised near the answer. One owner.
 *
 * <p>With a row's leverage ℓ = hG⁻¹hᵀ, its least-squares residual e has the variance P = 1 - ℓ, or 1 + ℓ once it is removed.
 * The test removes the reading with the largest e²/P while that is over the squared threshold, and readmits one that has
 * fallen under it. Each such move lowers chi-square plus the squared threshold for each removed reading, so they end. The
 * leverages come from the selected inverse; a move costs one solve, for c = HG⁻¹hᵀ, and a rank-one update of the factor.
 */
final class LargestResidual {
    /** A reading whose residual has less variance than this is critical: nothing checks it, and it is never removed. */
    private static final double CRITICAL = 1e-6;

    /** Two residuals that are correlated this much point to either reading. */
    private static final double ALIKE = 0.99;

    /** Explanations whose chi-squares differ by less than this are about equally likely. */
    private static final double TIE = 6;

    private static final int MOST_RIVALS = 12;

    /** Keeps a reading at the threshold from going to and fro between linearisations. */
    private static final double HYSTERESIS = 0.98;

    private final Rows rows;
    private final Equations equations;
    private final double threshold;
    private final BlockMatrix h;
    private final Factor factor;
    private final RankOne rankOne;

    /** By slot: the least-squares state, and G⁻¹hᵀ for one row. */
    private final double[] x;

    private final double[] response;

    /** By row: e, c, and whether it is a reading that counts (1), one that is removed (-1), or neither (0). */
    private final double[] e;

    private final double[] column;
    private final double[] sign;
    private double[] leverage = {};

    /** The rows are in the order of the analysis. */
    LargestResidual(Analysis analysis, Rows rows, Equations equations, double threshold) {
        this.rows = rows;
        this.equations = equations;
        this.threshold = threshold;
        h = new BlockMatrix(analysis, rows.h().value());
        factor = new Factor(analysis);
        rankOne = new RankOne(analysis);
        x = new double[analysis.slots()];
        response = new double[x.length];
        e = new double[rows.count()];
        column = new double[e.length];
        sign = new double[e.length];
    }

    /** Takes the values of a nonlinear model's Jacobian. */
    void linearise(double[] jacobian) {
        h.set(jacobian);
    }

    /**
     * Removes and readmits readings until none is left to move, and says whether it moved any.
     *
     * @param state by slot
     * @param residuals those of that state, the removed readings' included; NaN where a reading is missing
     * @param removed for each removed row, the rows that cannot be told from it
     */
    boolean revise(
            double[] state,
            double[] residuals,
            Coverage coverage,
            Map<Integer, List<Integer>> removed,
            Workers workers) {
        solve(state, residuals, coverage, removed.keySet());
        Set<Integer> before = Set.copyOf(removed.keySet());
        for (int row = next(), moves = 0; row >= 0 && moves < 2 * e.length; row = next(), moves++) {
            workers.check();
            respond(row);
            if (sign[row] < 0) {
                removed.remove(row);
                move(row);
            } else if (variance(row) > CRITICAL) {
                int chosen = likeliestPhasor(likeliest(row));
                removed.put(chosen, rivals(chosen));
                boolean whole = isWhole(chosen);
                move(chosen);
                if (whole && variance(chosen ^ 1) > CRITICAL && score(chosen ^ 1) > threshold * threshold) {
                    respond(chosen ^ 1);
                    removed.put(chosen ^ 1, rivals(chosen ^ 1));
                    move(chosen ^ 1);
                }
            }
        }
        removed.replaceAll((row, rivals) ->
                rivals.stream().filter(rival -> !removed.containsKey(rival)).toList());
        return !before.equals(removed.keySet());
    }

    private void solve(double[] state, double[] residuals, Coverage coverage, Set<Integer> removed) {
        double[] weights = new double[e.length];
        for (int i = 0; i < e.length; i++) {
            boolean present = !Double.isNaN(residuals[i]) && !rows.isLimit(i);
            sign[i] = !present || !rows.isReading(i) ? 0 : removed.contains(i) ? -1 : 1;
            weights[i] = present && sign[i] >= 0 ? 1 : 0;
            e[i] = present ? residuals[i] : 0;
            column[i] = weights[i] * e[i];
        }
        factor.pin(coverage.pins());
        if (coverage.error() < 1e-5) {
            factor.compute(h, weights, new double[x.length], false);
            h.multiplyTransposed(column, x);
            factor.solve(x);
        } else {
            System.arraycopy(factor.computeOrthogonally(h, weights, new double[x.length], column), 0, x, 0, x.length);
        }
        h.multiply(-1, x, e);
        Doubles.addScaled(1, state, x);
        leverage = new SelectedInverse(factor).leverages(h);
    }

    private double variance(int row) {
        return 1 - sign[row] * leverage[row];
    }

    /** The squared normalised residual. */
    private double score(int row) {
        return e[row] * e[row] / variance(row);
    }

    /** The removed row that fits best, if one fits; else the worst of the others, if it is bad; else -1. */
    private int next() {
        int worst = -1;
        int best = -1;
        double largest = threshold * threshold;
        double least = HYSTERESIS * largest;
        for (int i = 0; i < e.length; i++) {
            double variance = variance(i);
            if (e[i] * e[i] > largest * variance && sign[i] > 0 && variance > CRITICAL) {
                largest = score(i);
                worst = i;
            } else if (sign[i] < 0 && score(i) < least) {
                least = score(i);
                best = i;
            }
        }
        return best >= 0 ? best : worst;
    }

    /** Finds a row's response and column, and with them its leverage to more digits than the selected inverse has. */
    private void respond(int row) {
        h.copyRow(row, response);
        factor.solve(response);
        Arrays.fill(column, 0);
        h.multiply(1, response, column);
        leverage[row] = column[row];
    }

    /** The bad readings whose removal would clear this one's too, or whose residuals are nearly the same as its. */
    private List<Integer> rivals(int row) {
        List<Integer> rivals = new ArrayList<>();
        double own = variance(row);
        for (int j = 0; j < e.length; j++) {
            double variance = variance(j);
            if (column[j] * column[j] > 0.25 * own * variance && sign[j] > 0 && j != row && variance > CRITICAL) {
                double shared = column[j] * column[j] / (own * variance);
                double left = e[row] + column[j] * e[j] / variance;
                if (shared > ALIKE * ALIKE
                        || (score(j) > threshold * threshold
                                && left * left < threshold * threshold * own * (1 - shared))) {
                    rivals.add(j);
                }
            }
        }
        return rivals;
    }

    /** Of the worst reading and those that explain nearly as much, the one whose removal leaves the likeliest state. */
    private int likeliest(int worst) {
        double floor = Math.max(threshold * threshold, (1 - 1e-4) * score(worst) - TIE);
        int[] ties = rivals(worst).stream()
                .mapToInt(row -> row)
                .filter(row -> score(row) > floor)
                .limit(MOST_RIVALS)
                .toArray();
        if (ties.length == 0) {
            return worst;
        }
        int chosen = worst;
        double top = score(worst);
        double least = priorCost(worst);
        for (int row : ties) {
            respond(row);
            double cost = variance(row) > CRITICAL
                    ? Math.min(TIE, top - score(row)) + priorCost(row)
                    : Double.POSITIVE_INFINITY;
            chosen = cost < least ? row : chosen;
            least = Math.min(least, cost);
        }
        respond(chosen);
        return chosen;
    }

    /** Whether a row is one part of a phasor of which both parts count. */
    private boolean isWhole(int row) {
        return h.analysis().isComplex()
                && sign[row] > 0
                && sign[row ^ 1] > 0
                && variance(row) > CRITICAL
                && variance(row ^ 1) > CRITICAL;
    }

    /**
     * A PMU's error spoils both parts of a phasor, and one part of another phasor may happen to lie along it. So this weighs
     * a row, whose response is known, against whole phasors that explain as much, and returns it or the worse part of one.
     */
    private int likeliestPhasor(int row) {
        if (!isWhole(row)) {
            return row;
        }
        double top = score(row) + score(row ^ 1);
        int[] parts = IntStream.range(0, e.length)
                .filter(j -> column[j] * column[j] + column[j ^ 1] * column[j ^ 1] > 0.5 * variance(row) * variance(j))
                .filter(j -> isWhole(j) && score(j) > Math.max(score(j ^ 1), threshold * threshold))
                .filter(j -> score(j) + score(j ^ 1) > (1 - 1e-4) * top - TIE)
                .limit(MOST_RIVALS)
                .toArray();
        int chosen = row;
        double least = Math.max(0, score(row ^ 1) - 1e-4 * top) + priorCost(row);
        for (int part : parts) {
            double[] without = x.clone();
            for (int j : new int[] {part, part ^ 1}) {
                respond(j);
                Doubles.addScaled(-e[j] / variance(j), response, without);
            }
            double cost =
                    TIE + Math.max(-TIE, Math.min(TIE, top - score(part) - score(part ^ 1))) + priorCost(without, part);
            chosen = cost < least ? part : chosen;
            least = Math.min(least, cost);
        }
        if (parts.length > 0) {
            respond(chosen);
        }
        return chosen;
    }

    /** That of the state without a row, and of its error: a small one is likelier than a large one. */
    private double priorCost(int row) {
        double[] without = x.clone();
        Doubles.addScaled(-e[row] / variance(row), response, without);
        return priorCost(without, row);
    }

    private double priorCost(double[] without, int row) {
        return equations.priorCost(h.analysis().states(without)) - Math.log(variance(row));
    }

    /** Removes or readmits the row whose response is known. */
    private void move(int row) {
        double share = sign[row] / variance(row);
        double error = share * e[row];
        Doubles.addScaled(-error, response, x);
        for (int j = 0; j < e.length; j++) {
            e[j] += column[j] * error;
            leverage[j] += column[j] * column[j] * share;
        }
        rankOne.update(factor, h, row, -sign[row]);
        sign[row] = -sign[row];
    }
}
