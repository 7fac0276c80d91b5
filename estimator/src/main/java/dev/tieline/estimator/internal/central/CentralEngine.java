package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.internal.baddata.Removal;
import dev.tieline.estimator.internal.baddata.Reweighting;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.Methods;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.batch.Workspaces;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.kernel.Fit;
import dev.tieline.kernel.internal.central.CentralProblem;
import dev.tieline.kernel.internal.central.CentralSolver;
import dev.tieline.kernel.internal.central.Refinement;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Ordering;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Centralized estimation: one analysis, and groups of frames on any number of threads.  */
public final class CentralEngine implements Engine {
    /**
     * Where frames start from earlier ones, a group has a first one, which starts afresh, and up to this many more: enough to
     * make up for that start. It has at most so many readings, as each thread holds a few groups.
     */
    private static final int MOST_FRAMES = 64;

    private static final int MOST_READINGS = 1 << 22;

    private final CentralProblem central;
    private final Method method;
    private final int groupSize;

    private final Workspaces<Worker> single = new Workspaces<>(this::newWorker);
    private final Workspaces<Worker> wide;

    /** A solver with its method's own part. One owner. */
    public final class Worker {
        public final CentralSolver solver;
        private final Refinement refinement =
                switch (method) {
                    case LNR -> new Removal(central);
                    case REWEIGHTED -> new Reweighting();
                    case WLS, HUBER, LAV -> Refinement.NONE;
                };

        private Worker(@Nullable Simd lanes) {
            solver = lanes == null ? central.newSingleSolver(refinement) : central.newSolver(lanes, refinement);
        }

        /** The estimate of a fit that the solver hands over. */
        public Estimate estimate(Fit fit) {
            return Result.of(fit, fit.way(), refinement::rivals);
        }
    }

    /** Takes over an earlier engine's ordering if these equations fit it. */
    public CentralEngine(Equations equations, Settings settings, @Nullable Ordering earlier) {
        requireCentral(settings);
        central = new CentralProblem(equations, Methods.options(settings), earlier);
        method = settings.method();
        Simd simd =
                method == Method.LNR || method == Method.REWEIGHTED ? Simd.single() : central.lanes(settings.threads());
        wide = new Workspaces<>(() -> new Worker(simd));
        int lanes = simd.lanes();
        if (central.followsFrames()) {
            groupSize =
                    1 + Math.max(lanes, Math.min(MOST_FRAMES, MOST_READINGS / Math.max(1, readings())) / lanes * lanes);
        } else {
            groupSize = central.isDirect() ? Simd.widest().lanes() : lanes;
        }
    }

    /** Refuses settings that ask for a solver by areas. */
    public static void requireCentral(Settings settings) {
        if (settings.solver().orElse(Solver.CENTRAL) != Solver.CENTRAL) {
            throw new IllegalArgumentException("the ADMM solvers need areas");
        }
    }

    /** For one frame at a time, and an owner of its own. */
    public Worker newWorker() {
        return new Worker(null);
    }

    public Ordering ordering() {
        return central.ordering;
    }

    /** That of a frame without gaps, at the start; not to be changed. */
    public CheckedFactor factor() {
        return central.factor();
    }

    /** Whether such a frame determines a state. */
    public boolean determines(int state) {
        return !factor().isUndetermined(state);
    }

    @Override
    public int readings() {
        return central.analysis.rows();
    }

    @Override
    public int groupSize() {
        return groupSize;
    }

    @Override
    public boolean isConcurrent() {
        return true;
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        return (frames.length == 1 ? single : wide).use(worker -> {
            Estimate[] estimates = new Estimate[frames.length];
            worker.solver.restart(run);
            worker.solver.solve(frames, fit -> estimates[fit.frame()] = worker.estimate(fit));
            return List.of(estimates);
        });
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> counts = new LinkedHashMap<>();
        counts.put("states", (long) central.analysis.states());
        counts.put("factor_entries", central.analysis.factorEntries());
        counts.put("factor_flops", (long) central.analysis.flops());
        counts.put("refinements", (long) factor().refinements());

        return counts;
    }
}
