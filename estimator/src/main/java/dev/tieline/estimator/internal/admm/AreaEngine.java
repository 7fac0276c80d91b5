package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.AreaSolver;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.Methods;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.batch.Workspaces;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.estimator.internal.result.Ways;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.RowPattern;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.problem.Arrangement;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Losses;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Estimation by areas. Linear least squares and the paper's Algorithm 1 are ADMM alone; all else is Newton's method, with ADMM
 * for its steps. Where all areas are on this host, several frames of that kind are estimated side by side.
 */
public final class AreaEngine implements Engine {
    /** Nonlinear frames start from the last one's answer, within groups of this many. */
    private static final int FOLLOWING_FRAMES = 8;

    private final Layout layout;
    private final Map<Integer, Rows> rows;
    private final Settings settings;
    private final boolean linear;
    private final HostedAreas first;
    private final Lock turn = new ReentrantLock();
    private final boolean concurrent;
    private final @Nullable LinearAreas plain;
    private final @Nullable Problem problem;
    private final @Nullable Losses losses;
    private final Map<Integer, AreaSolver> solvers;

    private final Workspaces<Worker> workers = new Workspaces<>(this::anotherWorker);

    private record Worker(HostedAreas hosted, Supplier<AreaFrames> single, Supplier<AreaFrames> wide) {
        Worker(HostedAreas hosted, Problem problem, Losses losses) {
            this(
                    hosted,
                    new Lazy<>(() -> new AreaFrames(hosted, problem, losses, Simd.single())),
                    new Lazy<>(() -> new AreaFrames(hosted, problem, losses, Simd.widest())));
        }
    }

    /**
     * Prepares the hosted areas.
     *
     * @param rows each one's rows over its own states, in ascending order of areas
     * @param solvers the callers' own, for some of those areas
     * @param equations the same rows in turn, over all states
     */
    public AreaEngine(
            Layout layout,
            Map<Integer, Rows> rows,
            Map<Integer, AreaSolver> solvers,
            Equations equations,
            Transport transport,
            Settings settings) {
        Solver solver = settings.solver().orElse(Solver.ADMM);
        check(rows.values(), !solvers.isEmpty(), solver, settings);
        this.solvers = solvers;
        this.layout = layout;
        this.rows = rows;
        this.settings = settings;
        linear = equations.isLinear();
        try (Run run = new Run(settings)) {
            first = new HostedAreas(layout, rows, solvers, linear, transport, settings, run);
        }
        Rows all = equations.rows();
        boolean firm =
                first.communicator.sum(first.areas, 1, (area, sums) -> sums[0] += area.rows.firm().length)[0] > 0;
        if (linear && (solver == Solver.ADMM_CLASSIC || (settings.method() == Method.WLS && !firm))) {
            plain = new LinearAreas(first, settings);
            problem = null;
            losses = null;
        } else {
            int blocks = (first.states + 1) / 2;
            int[] slot = Ints.identity(first.states);
            RowPattern pattern = RowPattern.of(all.h(), linear && all.h().isComplex(), slot, blocks);
            plain = null;
            problem = new Problem(
                    equations,
                    Arrangement.of(equations::isJoined, all, Ints.identity(all.count()), pattern, slot, 2 * blocks),
                    Methods.options(settings));
            losses = AreaSteps.losses(problem, firm, first.communicator);
            workers.add(new Worker(first, problem, losses));
        }
        concurrent = plain == null && transport.equals(Transport.direct()) && rows.size() == layout.states().length;
    }

    private static void check(Collection<Rows> hosted, boolean ownSolvers, Solver solver, Settings settings) {
        if (solver == Solver.CENTRAL) {
            throw new IllegalArgumentException("the central solver takes one model, not areas");
        }
        if (solver == Solver.ADMM && ownSolvers) {
            throw new IllegalArgumentException("an area's own solver works with the classic ADMM only");
        }
        if (settings.method() != Method.WLS && settings.method() != Method.HUBER) {
            throw new IllegalArgumentException(
                    "by areas the method is wls or huber: use the central solver for others");
        }
        if (solver == Solver.ADMM_CLASSIC
                && hosted.stream()
                        .anyMatch(rows -> IntStream.range(0, rows.count()).anyMatch(rows::isLimit))) {
            throw new IllegalArgumentException("the classic ADMM takes no limits: use the tuned one");
        }
    }

    /** A copy of the areas for another thread. What its set-up sends is not counted, as no real area would send it. */
    private Worker anotherWorker() {
        HostedAreas hosted =
                new HostedAreas(layout, rows, solvers, linear, Transport.direct(), settings, Workers.CALLER);
        Worker worker = new Worker(hosted, Objects.requireNonNull(problem), Objects.requireNonNull(losses));
        hosted.communicator.traffic = first.communicator.traffic;
        return worker;
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        if (plain != null) {

            return plain.estimate(frames, run);
        }
        return workers.use(worker -> {
            Estimate[] estimates = new Estimate[frames.length];
            for (int from = 0, count; from < frames.length; from += count) {
                count = inLanes() ? withSameGaps(frames, from) : 1;
                AreaFrames solver = (count > 1 ? worker.wide : worker.single).get();
                if (from == 0 || linear) {
                    solver.forget();
                }
                solver.solve(frames, from, count, 0, run);
                solver.outcome.counted[0] += concurrent ? 0 : worker.hosted.countedElsewhere();
                collect(solver, from, count > 1 ? Ways.AREAS_TOGETHER : Ways.AREAS_SINGLY, estimates);
                estimates[from] = worker.hosted.noteShifts(estimates[from]);
                for (int k = 0; count > 1 && k < count; k++) {
                    if (solver.outcome.ending[k] == Ending.STALLED) {
                        retry(worker, frames, from + k, solver.outcome.iterations[k], estimates, run);
                    }
                }
            }
            return List.of(estimates);
        });
    }

    /** A frame that was too slow in its lane is estimated alone, with penalty updates. */
    private static void retry(Worker worker, double[][] frames, int frame, int spent, Estimate[] estimates, Run run) {
        AreaFrames solver = worker.single.get();
        solver.forget();
        solver.solve(frames, frame, 1, spent, run);
        collect(solver, frame, Ways.AREAS_SINGLY, estimates);
        estimates[frame] = worker.hosted.noteShifts(estimates[frame]);
    }

    private static void collect(AreaFrames solver, int first, String way, Estimate[] estimates) {
        solver.outcome.handTo(fit -> estimates[fit.frame()] = Result.of(fit, way, place -> List.of()), first);
    }

    /** Hosts may differ in their lanes, so only one that has all areas uses them. */
    private boolean inLanes() {
        return concurrent && first.consensus.takesLanes();
    }

    /** How many frames from one on lack the same readings. */
    private static int withSameGaps(double[][] frames, int from) {
        for (int k = from + 1; k < frames.length; k++) {
            for (int i = 0; i < frames[k].length; i++) {
                if (Double.isFinite(frames[k][i]) != Double.isFinite(frames[from][i])) {
                    return k - from;
                }
            }
        }
        return frames.length - from;
    }

    @Override
    public int readings() {
        return rows.values().stream().mapToInt(Rows::count).sum();
    }

    @Override
    public int groupSize() {
        if (plain != null) {
            return first.consensus.groupSize();
        }
        return inLanes() ? Simd.widest().lanes() : linear ? 1 : FOLLOWING_FRAMES;
    }

    @Override
    public boolean isConcurrent() {
        return concurrent;
    }

    @Override
    public Lock turn() {
        return turn;
    }

    @Override
    public void reset() {
        first.consensus.reset();
    }

    @Override
    public Map<String, Long> statistics() {
        Traffic traffic = first.communicator.traffic;
        Map<String, Long> counts = new LinkedHashMap<>();
        counts.put("states", (long) first.states);
        counts.put("areas", (long) layout.states().length);
        counts.put(
                "factor_entries",
                first.consensus.analyses().stream()
                        .mapToLong(Analysis::factorEntries)
                        .sum());
        counts.put("factor_flops", (long)
                first.consensus.analyses().stream().mapToDouble(Analysis::flops).sum());
        counts.put("tuning_sweeps", traffic.penaltyUpdates.sum());
        counts.put("message_rounds", traffic.rounds.sum());
        counts.put("messages", traffic.messages.sum());
        counts.put("message_bytes", traffic.bytes.sum());
        counts.put("diagonal_shifts", traffic.diagonalShifts.sum());

        return counts;
    }
}
