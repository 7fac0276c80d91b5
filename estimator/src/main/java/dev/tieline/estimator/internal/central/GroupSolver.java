package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.baddata.ResidualTest;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Result;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.RowDowndate;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Estimates one group of frames centrally. A work space with one owner. */
final class GroupSolver {
    /** With more missing rows than this, a factor of their own is cheaper than a correction. */
    private static final int MOST_DROPOUTS = 64;

    private final Rows rows;
    private final Settings settings;
    private final FactorCache factors;
    private final LaneProblem problem;
    private final Simd simd;
    private final double[] limit;
    private final double[] pathWork;
    private final RobustSolver robust;

    private final double[] objective;
    private final int[] iterations;
    private final boolean[] converged;

    GroupSolver(Simd simd, Rows rows, FactorCache factors, Settings settings) {
        this.simd = simd;
        this.rows = rows;
        this.settings = settings;
        this.factors = factors;
        problem = new LaneProblem(simd, factors.complete());
        limit = Doubles.filled(rows.count(), Tolerances.threshold(settings));
        pathWork = new double[problem.h.analysis().slots()];
        robust = new RobustSolver(problem);
        objective = robust.objective;
        iterations = robust.iterations;
        converged = robust.converged;
    }

    /** Estimates at most one frame a lane. */
    List<Estimate> estimate(double[][] frames, Run run) {
        Estimate[] results = new Estimate[frames.length];
        boolean[] waiting = new boolean[frames.length];
        problem.load(frames, rows.scale());
        problem.solver.factor = factors.complete();
        for (int k = 0; k < frames.length; k++) {
            waiting[k] = !correctForDropouts(k);
        }
        solve(frames, k -> !waiting[k], results, run);
        int[][] missing = problem.missing.clone();
        for (int k = 0; k < frames.length; k++) {
            if (results[k] == null) {
                int[] pattern = missing[k];
                problem.load(frames, rows.scale());
                problem.solver.factor = factors.without(pattern);
                solve(frames, lane -> Arrays.equals(missing[lane], pattern), results, run);
            }
        }
        return List.of(results);
    }

    /** False if the lane needs a factor of its own. */
    private boolean correctForDropouts(int lane) {
        int[] missing = problem.missing[lane];
        if (missing.length == 0) {
            return true;
        }
        if (missing.length > MOST_DROPOUTS) {
            return false;
        }
        RowDowndate previous =
                lane > 0 && Arrays.equals(missing, problem.missing[lane - 1]) ? problem.dropouts[lane - 1] : null;
        RowDowndate dropouts = previous != null
                ? previous
                : new RowDowndate(problem.solver.factor.factor(), problem.h, missing, pathWork);
        problem.dropouts[lane] = dropouts.isReliable() ? dropouts : null;
        return dropouts.isReliable();
    }

    private void solve(double[][] frames, IntPredicate wanted, Estimate[] results, Run run) {
        int[] lanes = IntStream.range(0, frames.length).filter(wanted).toArray();
        if (lanes.length == 0) {
            return;
        }
        for (int k = 0; k < simd.lanes(); k++) {
            if (Arrays.binarySearch(lanes, k) < 0) {
                problem.clear(k);
            }
        }
        double[] squares = new double[simd.lanes()];
        List<List<BadReading>> bad = Stream.<List<BadReading>>generate(ArrayList::new)
                .limit(simd.lanes())
                .toList();
        ResidualTest test = new ResidualTest(settings.badThreshold());
        Stretches.Action judge = (from, to) -> test.apply(
                problem.r,
                from,
                to,
                (i, k, residual) -> bad.get(k).add(rows.bad(i, i, frames[k][i], residual, List.of())));
        boolean plain = settings.method() == Method.WLS;
        problem.solver.solve(
                (from, to) -> problem.r.addDot(problem.r, squares, from, to), plain ? judge : Stretches.Action.NONE);
        if (plain) {
            Arrays.setAll(objective, k -> squares[k] / 2);
            Arrays.fill(iterations, 1);
            Arrays.fill(converged, problem.solver.factor.isAccurate());
        } else {
            huber(run);
            problem.inStretches(judge);
        }
        double[][] states = new double[simd.lanes()][problem.h.analysis().states()];
        problem.h.analysis().store(problem.x, states);

        for (int k : lanes) {
            problem.solver.factor.blankUndetermined(states[k]);
            int rank = problem.solver.factor.rank();
            RowDowndate dropouts = problem.dropouts[k];
            if (dropouts != null) {
                dropouts.blankUndetermined(states[k]);
                rank -= dropouts.critical();
            }
            Status status = Result.status(converged[k], objective[k], rank < states[k].length);
            results[k] = new Result(
                    status,
                    iterations[k],
                    objective[k],
                    states[k],
                    bad.get(k),
                    squares[k],
                    rows.count() - problem.missing[k].length - rank);
        }
    }

    private void huber(Run run) {
        robust.minimise(
                limit,
                k -> rows.loss(Method.HUBER, settings.lambda()).without(problem.missing[k]),
                k -> factors.without(problem.missing[k]),
                value -> Tolerances.gap(settings, value),
                settings.maxIterations(),
                run);
    }
}
