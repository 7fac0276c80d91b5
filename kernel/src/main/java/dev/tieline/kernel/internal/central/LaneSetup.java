package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Jacobian;
import dev.tieline.kernel.internal.cholesky.LaneFactor;
import dev.tieline.kernel.internal.cholesky.LanePlan;
import dev.tieline.kernel.internal.newton.Iterate;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.newton.Readings;
import dev.tieline.kernel.internal.newton.StepRequest;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Options;
import dev.tieline.kernel.internal.problem.Tolerances;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * What all {@link LaneSteps} of a problem share. Immutable.
 *
 * @param error that of a solve through the factor of all rows, in states of about unit size
 * @param strictness for each balance, in the plan's order, 1 over what it may miss by
 * @param weak the slots to damp, ascending: those that all rows leave undetermined or, for a robust loss of nonlinear ones, nearly so
 */
record LaneSetup(LanePlan plan, double error, double[] strictness, int[] weak) {
    /** A block is weak if its readings hold it less than {@link StepRequest#DAMPING} would. */
    private static final double WEAK_VARIANCE = 1 / StepRequest.DAMPING;

    /** So many draws of noise give a variance within a factor of three, and weak blocks are weaker than most by far more. */
    private static final int DRAWS = 4;

    static LaneSetup of(Problem problem, Analysis analysis, FactorCache.Entry all) {
        int[] weak = problem.nonlinear != null && problem.options.isRobust()
                ? weak(all.factor())
                : all.coverage().blocks(analysis);
        int[] balances = problem.rows.balances();
        if (balances.length == 0) {
            return new LaneSetup(new LanePlan(analysis), all.coverage().error(), new double[0], weak);
        }
        double[] values = withTrueBalances(problem);
        BlockMatrix h = new BlockMatrix(analysis, values);
        LanePlan plan = LanePlan.meeting(
                h,
                balances,
                Loss.SOFT,
                row -> problem.equations.mayLoseEntries(problem.arrangement.source()[row]));
        double[] strictness = Arrays.stream(plan.exactRows())
                .mapToDouble(row -> 1 / Tolerances.violation(problem.options, problem.rows, row, problem.firm.length))
                .toArray();
        return new LaneSetup(plan, probe(problem, h, values, plan, weak), strictness, weak);
    }

    /** G⁻¹Hᵀe has the covariance of the states for any noise e of unit variance. That costs a tenth of the selected inverse. */
    private static int[] weak(CheckedFactor all) {
        BlockMatrix h = all.matrix();
        Analysis analysis = h.analysis();
        double[] variance = new double[analysis.slots() / 2];
        double[] noise = new double[h.rows()];
        double[] moved = new double[analysis.slots()];
        SplittableRandom random = new SplittableRandom(1);
        for (int draw = 0; draw < DRAWS; draw++) {
            Arrays.setAll(noise, row -> random.nextBoolean() ? all.weights()[row] : -all.weights()[row]);
            h.multiplyTransposed(noise, moved);
            all.factor().solve(moved);
            for (int s = 0; s < moved.length; s++) {
                boolean free = analysis.state(s) >= 0 && all.isUndetermined(analysis.state(s));
                variance[s / 2] += free ? Double.POSITIVE_INFINITY : moved[s] * moved[s] / DRAWS;
            }
        }
        return Ints.where(moved.length, s -> !(variance[s / 2] < WEAK_VARIANCE));
    }

    /** Nonlinear equations give their rows for the sake of their rank, so the balances are evaluated. */
    private static double[] withTrueBalances(Problem problem) {
        Csr h = problem.rows.h();
        if (problem.nonlinear == null) {
            return h.value();
        }
        Simd one = Simd.single();
        Loss loss = new Loss(problem.rows, Options.Norm.SQUARES, problem.options, new Loss.Constraints(true, false));
        Iterate at = new Iterate(
                problem,
                loss,
                new Readings(problem, one.allocate(h.rows())),
                Lanes.of(problem.start),
                one.allocate(h.rows()),
                null);
        at.evaluate(loss);
        double[] values = h.value().clone();
        for (int row : problem.rows.balances()) {
            System.arraycopy(
                    at.jacobian.values().array(),
                    h.start()[row],
                    values,
                    h.start()[row],
                    h.start()[row + 1] - h.start()[row]);
        }
        return values;
    }

    /** The largest error in recovering a known step, as {@link CheckedFactor} finds it for a plain gain. */
    private static double probe(Problem problem, BlockMatrix h, double[] values, LanePlan plan, int[] weak) {
        Analysis analysis = h.analysis();
        double[] known = new double[analysis.slots()];
        Arrays.setAll(known, s -> analysis.state(s) < 0 ? 0 : CheckedFactor.generic(s));
        Arrays.stream(weak).forEach(slot -> known[slot] = 0);
        double[] weights = Doubles.onesExcept(h.rows(), problem.silent);
        Arrays.stream(plan.exactRows()).forEach(row -> weights[row] = Loss.SOFT);
        double[] psi = new double[weights.length];
        h.multiply(1, known, psi);
        Arrays.setAll(psi, row -> psi[row] * weights[row]);
        double[] entries = new double[problem.entries.length];
        analysis.rowPattern().arrange(values, entries);
        double[] found = new double[known.length];
        LaneFactor factor = new LaneFactor(
                plan,
                new Jacobian(Simd.single(), analysis.rowPattern(), entries, false),
                Lanes.of(weights),
                Lanes.of(psi),
                Lanes.of(found));
        factor.hold(0, weak);
        factor.damp(0, StepRequest.DAMPING);
        factor.solve(true, Parallel.SEQUENTIAL);
        Doubles.addScaled(-1, known, found);
        return Doubles.largest(found);
    }
}
