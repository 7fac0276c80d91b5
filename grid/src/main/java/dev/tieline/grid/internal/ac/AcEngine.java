package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.batch.Workspaces;
import dev.tieline.estimator.internal.central.Methods;
import dev.tieline.estimator.internal.problem.Result;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Estimates frames by Gauss-Newton. Within a group, each starts from an earlier one's answer and keeps its factor; where
 * {@link ConstantGainNewton} applies, several do so side by side.
 */
final class AcEngine implements Engine {
    private static final int MOST_FRAMES = 64;
    private static final int MOST_READINGS = 1 << 22;

    private final AcSystem system;
    private final Settings settings;
    private final boolean central;
    private final Workspaces<GaussNewton> solvers;
    private final Steps first;

    AcEngine(AcSystem system, SolverContext context) {
        this.system = system;
        settings = context.settings();
        central = context.areas() == null;
        Csr pattern = system.parts.get(0).rows.h();
        Supplier<Steps> maker;
        if (central) {
            Analysis analysis = Analysis.of(pattern, false, new boolean[pattern.columns()]);
            maker = () -> new CentralSteps(system, analysis, context.settings());
        } else {
            Steps areas = new AreaSteps(system, context);
            maker = () -> areas;
        }
        solvers = new Workspaces<>(() -> new GaussNewton(system, maker.get(), context.settings()));
        first = solvers.use(solver -> solver.steps);
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        return solvers.use(solver -> estimateGroup(solver, frames, run));
    }

    private List<Estimate> estimateGroup(GaussNewton solver, double[][] frames, Run run) {
        List<Estimate> results = new ArrayList<>();
        while (results.size() < frames.length) {
            int from = results.size();
            int to = Math.min(frames.length, from + Simd.widest().lanes());
            List<ConstantGainNewton.Track> tracks =
                    from == 0 ? List.of() : solver.follow(Arrays.copyOfRange(frames, from, to), run);
            if (tracks.isEmpty()) {
                solver.begin(frames[from], from > 0, run);
                results.add(conclude(solver, frames[from], run));
            }
            tracks.forEach(track -> results.add(finish(solver, track, run)));
        }
        return results;
    }

    /** A track that has arrived is the answer of least squares, and the start of any other method. */
    private Estimate finish(GaussNewton solver, ConstantGainNewton.Track track, Run run) {
        if (track.arrived && settings.method() == Method.WLS) {
            return conclude(track);
        }
        solver.begin(track.z, true, run);
        if (track.arrived) {
            solver.adopt(track);
        }
        return conclude(solver, track.z, run);
    }

    private Estimate conclude(ConstantGainNewton.Track track) {
        List<BadReading> bad = new ArrayList<>();
        Quantities quantities = new Quantities(system.topology, track.state);
        track.large.forEach((row, residual) ->
                bad.add(new BadReading(row, track.z[row], quantities.reading(system.meter(row)), residual, List.of())));
        int present = 0;
        for (double reading : track.z) {
            present += Double.isFinite(reading) ? 1 : 0;
        }
        return new Result(
                Status.OK,
                track.iterations,
                track.squares / 2,
                track.state,
                bad,
                track.squares,
                present - track.state.length);
    }

    private Estimate conclude(GaussNewton solver, double[] z, Run run) {
        Methods.Verdict verdict = Methods.apply(solver, settings, run);
        List<BadReading> bad = new ArrayList<>();
        Quantities quantities = new Quantities(system.topology, solver.state);
        verdict.bad()
                .forEach((row, rivals) -> bad.add(new BadReading(
                        row, z[row], quantities.reading(system.meter(row)), solver.residuals()[row], rivals)));
        double[] state = solver.state.clone();
        int rank = solver.steps.blankUndetermined(state);
        for (int s = 0; rank < state.length && s < state.length; s++) {
            state[s] = Double.isNaN(state[s ^ 1]) ? Double.NaN : state[s];
        }
        Status status = Result.status(verdict.converged(), verdict.objective(), rank < state.length);
        return new Result(
                status,
                solver.iterations,
                verdict.objective(),
                state,
                bad,
                verdict.chiSquare(),
                z.length - solver.loss(Method.WLS).silent().length - rank);
    }

    @Override
    public int readings() {
        return system.meterOfRow.length;
    }

    @Override
    public int groupSize() {
        return Math.max(1, Math.min(MOST_FRAMES, MOST_READINGS / Math.max(1, readings())));
    }

    @Override
    public boolean isConcurrent() {
        return central;
    }

    @Override
    public Map<String, Long> statistics() {
        return first.statistics();
    }
}
