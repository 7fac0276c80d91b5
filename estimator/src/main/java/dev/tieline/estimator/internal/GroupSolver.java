package dev.tieline.estimator.internal;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Dropouts;
import dev.tieline.kernel.internal.Simd;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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
    private @Nullable HuberDescent descent;
    private @Nullable InteriorPoint interiorPoint;

    private final double[] objective;
    private final int[] iterations;
    private final boolean[] converged;

    GroupSolver(Simd simd, Rows rows, FactorCache factors, Settings settings) {
        this.simd = simd;
        this.rows = rows;
        this.settings = settings;
        this.factors = factors;
        problem = new LaneProblem(simd, factors.complete());
        limit = Doubles.filled(rows.count(), Targets.threshold(settings));
        pathWork = new double[problem.h.analysis().slots()];
        objective = new double[simd.width()];
        iterations = new int[simd.width()];
        converged = new boolean[simd.width()];
    }

    /** Estimates at most one frame a lane. */
    List<Estimate> estimate(double[][] frames, Run run) {
        Estimate[] results = new Estimate[frames.length];
        boolean[] waiting = new boolean[frames.length];
        problem.load(frames, rows.scale());
        problem.factor = factors.complete();
        for (int k = 0; k < frames.length; k++) {
            waiting[k] = !correctForDropouts(k);
        }
        solve(frames, k -> !waiting[k], results, run);
        int[][] missing = problem.missing.clone();
        for (int k = 0; k < frames.length; k++) {
            if (results[k] == null) {
                int[] pattern = missing[k];
                problem.load(frames, rows.scale());
                problem.factor = factors.without(pattern);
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
        Dropouts previous =
                lane > 0 && Arrays.equals(missing, problem.missing[lane - 1]) ? problem.dropouts[lane - 1] : null;
        Dropouts dropouts =
                previous != null ? previous : new Dropouts(problem.factor.factor(), problem.h, missing, pathWork);
        problem.dropouts[lane] = dropouts.isReliable() ? dropouts : null;
        return dropouts.isReliable();
    }

    private void solve(double[][] frames, IntPredicate wanted, Estimate[] results, Run run) {
        int[] lanes = IntStream.range(0, frames.length).filter(wanted).toArray();
        if (lanes.length == 0) {
            return;
        }
        for (int k = 0; k < simd.width(); k++) {
            if (Arrays.binarySearch(lanes, k) < 0) {
                problem.clear(k);
            }
        }
        double[] squares = new double[simd.width()];
        List<List<BadReading>> bad = Stream.<List<BadReading>>generate(ArrayList::new)
                .limit(simd.width())
                .toList();
        Simd.Action judge = (from, to) -> simd.beyond(problem.r, settings.badThreshold(), from, to, (i, k) -> {
            double residual = problem.r[simd.at(i, k)];
            if (!Double.isNaN(residual)) {
                bad.get(k).add(rows.bad(i, i, frames[k][i], residual, List.of()));
            }
        });
        boolean plain = settings.method() == Method.WLS;
        problem.solveLoaded(
                (from, to) -> simd.dot(problem.r, problem.r, squares, from, to), plain ? judge : (from, to) -> {});
        if (plain) {
            Arrays.setAll(objective, k -> squares[k] / 2);
            Arrays.fill(iterations, 1);
            Arrays.fill(converged, problem.factor.isAccurate());
        } else {
            huber(run);
            problem.inStretches(judge);
        }
        double[][] states = new double[simd.width()][problem.h.analysis().states()];
        simd.store(problem.h.analysis(), problem.x, states);

        for (int k : lanes) {
            problem.factor.blankUndetermined(states[k]);
            int rank = problem.factor.rank();
            Dropouts dropouts = problem.dropouts[k];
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
        if (descent == null) {
            descent = new HuberDescent(problem);
        }
        DoubleUnaryOperator allowedGap = value -> Targets.gap(settings, value);
        descent.minimise(limit, allowedGap, settings.maxIterations(), run);
        for (int k = 0; k < simd.width(); k++) {
            objective[k] = descent.objective[k];
            iterations[k] = descent.iterations[k];
            converged[k] = descent.converged[k];
            if (!converged[k] && iterations[k] < settings.maxIterations()) {
                finish(k, allowedGap, run);
            }
        }
    }

    private void finish(int lane, DoubleUnaryOperator allowedGap, Run run) {
        if (interiorPoint == null) {
            interiorPoint = new InteriorPoint(problem.h);
        }
        int[] missing = problem.missing[lane];
        double[] x = problem.extract(problem.x, lane);
        double[] r = problem.extract(problem.r, lane);
        int most = settings.maxIterations() - iterations[lane];
        converged[lane] = interiorPoint.minimise(
                factors.without(missing),
                rows.loss(Method.HUBER, settings.lambda()).without(missing),
                x,
                r,
                allowedGap,
                most,
                run);
        iterations[lane] += interiorPoint.iterations;
        objective[lane] = interiorPoint.objective;
        problem.insert(x, problem.x, lane);
        problem.insert(r, problem.r, lane);
    }
}
