package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.batch.Workspaces;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Centralized estimation: one cached factor, and groups of frames on any number of threads. */
public final class CentralEngine implements Engine {
    private final Analysis analysis;
    private final FactorCache factors;
    private final boolean inLanes;
    private final Workspaces<FrameSolver> general;
    private final Workspaces<GroupSolver> single;
    private final Workspaces<GroupSolver> wide;

    public CentralEngine(Rows rows, Settings settings) {
        requireCentral(settings);
        analysis = Analysis.of(rows.h());
        int[] silent = rows.loss(Method.WLS, 1).silent();
        inLanes = (settings.method() == Method.WLS || settings.method() == Method.HUBER)
                && silent.length == 0
                && !rows.hasConstraints();
        FactorCache cache =
                new FactorCache(new BlockMatrix(analysis, rows.h().value()), silent, Tolerances.accuracy(settings));
        factors = cache;
        general = new Workspaces<>(() -> new FrameSolver(rows, cache, settings));
        single = new Workspaces<>(() -> new GroupSolver(Simd.single(), rows, cache, settings));
        wide = new Workspaces<>(() -> new GroupSolver(Simd.widest(), rows, cache, settings));
    }

    /** Refuses settings that ask for a solver by areas. */
    public static void requireCentral(Settings settings) {
        if (settings.solver().orElse(Solver.CENTRAL) != Solver.CENTRAL) {
            throw new IllegalArgumentException("the ADMM solvers need areas");
        }
    }

    @Override
    public int readings() {
        return analysis.rows();
    }

    @Override
    public int groupSize() {
        return inLanes ? Simd.widest().lanes() : 1;
    }

    @Override
    public boolean isConcurrent() {
        return true;
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        if (!inLanes) {
            return List.of(general.<Estimate>use(solver -> solver.estimate(frames[0], run)));
        }
        return (frames.length == 1 ? single : wide).use(solver -> solver.estimate(frames, run));
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> counts = statistics(analysis);
        counts.put("refinements", (long) factors.complete().refinements());
        return counts;
    }

    public static Map<String, Long> statistics(Analysis analysis) {
        Map<String, Long> counts = new LinkedHashMap<>();
        counts.put("states", (long) analysis.states());
        counts.put("factor_entries", analysis.factorEntries());
        counts.put("factor_flops", (long) analysis.flops());
        return counts;
    }
}
