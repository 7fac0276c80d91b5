package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.batch.Workspaces;
import dev.tieline.estimator.internal.newton.Problem;
import dev.tieline.estimator.internal.problem.Arrangement;
import dev.tieline.estimator.internal.problem.Equations;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.LanePlan;
import dev.tieline.kernel.internal.cholesky.Ordering;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Centralized estimation: one analysis, and groups of frames on any number of threads. */
public final class CentralEngine implements Engine {
    /** Where frames start from earlier ones, a group has a first one and up to this many more, and this many readings in all. */
    private static final int MOST_FRAMES = 64;

    private static final int MOST_READINGS = 1 << 22;

    /** A work space for Newton's method in lanes may take this many bytes; a larger grid goes one frame at a time. */
    private static final long MOST_BYTES = 1L << 29;

    private final Ordering ordering;
    private final Analysis analysis;
    private final Problem problem;
    private final GapAnalysis gaps;
    private final @Nullable Supplier<LanePlan> plan;
    private final int groupSize;
    private final Workspaces<CentralSolver> single = new Workspaces<>(this::newSolver);
    private final Workspaces<CentralSolver> wide;

    /** Takes over an earlier engine's ordering if these equations fit it. */
    public CentralEngine(Equations equations, Settings settings, @Nullable Ordering earlier) {
        requireCentral(settings);
        Csr h = equations.rows().h();
        boolean complex = equations.isLinear() && h.isComplex();
        ordering = earlier != null && earlier.fits(h, complex)
                ? earlier
                : new Ordering(h, complex, new boolean[h.columns()]);
        int[] order = ordering.rowOrder(h, row -> complex ? row % 2 == 1 : equations.isJoined(row));
        Rows rows = equations.rows().select(order);
        Analysis found = new Analysis(ordering, rows.h(), complex);
        analysis = found;
        problem = new Problem(
                equations,
                Arrangement.of(
                        equations, rows, order, analysis.rowPattern(), analysis.slotOfEachState(), analysis.slots()),
                settings,
                rows.firm().length > 0);
        gaps = new GapAnalysis(
                analysis, rows, equations.isLinear() ? Tolerances.accuracy(settings) : Double.POSITIVE_INFINITY);
        plan = LanePlan.suits(analysis) ? new Lazy<>(() -> new LanePlan(found)) : null;
        int lanes = Simd.widest().lanes();
        boolean inLanes = settings.method() != Method.LNR
                && settings.method() != Method.REWEIGHTED
                && lanes * (analysis.laneBytes() + 5L * Double.BYTES * rows.count()) < MOST_BYTES;
        boolean direct = settings.method() == Method.WLS && equations.isLinear();
        Simd forNewton = inLanes ? Simd.widest() : Simd.single();
        Simd simd = direct ? Simd.widest() : forNewton;
        wide = new Workspaces<>(() -> newSolver(simd, forNewton, true));
        groupSize = equations.followsFrames() && inLanes
                ? Math.max(lanes, Math.min(MOST_FRAMES, MOST_READINGS / Math.max(1, rows.count())) / lanes * lanes) + 1
                : simd.lanes();
    }

    /** Refuses settings that ask for a solver by areas. */
    public static void requireCentral(Settings settings) {
        if (settings.solver().orElse(Solver.CENTRAL) != Solver.CENTRAL) {
            throw new IllegalArgumentException("the ADMM solvers need areas");
        }
    }

    /** A solver of one frame at a time, for an owner of its own. */
    public CentralSolver newSolver() {
        return newSolver(Simd.single(), Simd.single(), false);
    }

    private CentralSolver newSolver(Simd simd, Simd forNewton, boolean batch) {
        return new CentralSolver(simd, forNewton, batch, problem, gaps, plan);
    }

    public Ordering ordering() {
        return ordering;
    }

    @Override
    public int readings() {
        return analysis.rows();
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
        return (frames.length == 1 ? single : wide).use(solver -> {
            Estimate[] estimates = new Estimate[frames.length];
            solver.forget();
            solver.solve(frames, run, (outcome, first) -> outcome.collect(estimates, first));
            return List.of(estimates);
        });
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> counts = new LinkedHashMap<>();
        counts.put("states", (long) analysis.states());
        counts.put("factor_entries", analysis.factorEntries());
        counts.put("factor_flops", (long) analysis.flops());
        counts.put("refinements", (long) gaps.complete.factor().refinements());
        return counts;
    }
}
