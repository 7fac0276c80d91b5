package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.BatchSolver;
import dev.tieline.kernel.Fit;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.newton.Outcome;
import dev.tieline.kernel.internal.problem.Way;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gives each frame to the fastest {@link Way} that can take it. Each is made when it is first needed. One owner. */
public final class CentralSolver implements BatchSolver {
    private final CentralProblem central;
    private final @Nullable DirectFrames direct;

    /** For a frame whose gaps need another factor than the rest of its lanes. */
    private final Supplier<DirectFrames> directAlone;

    /** Null for a mesh. */
    private final @Nullable Supplier<NewtonFrames> lanes;

    /** For a single frame beside lanes, above all the first, from whose answer the others start. */
    private final Supplier<NewtonFrames> leader;

    private final boolean batch;

    private final Supplier<NewtonFrames> careful;

    /** By lane, the iterations that a frame has had; -1 once it is answered. */
    private final int[] spent;

    private final int[] some;
    private final int[] one = new int[1];
    private Workers workers = Workers.CALLER;
    private boolean continues;
    private @Nullable Outcome last;

    /** The loops are those of the cached factor, and of Newton's method. Only a {@code batch} has a leader. */
    CentralSolver(CentralProblem central, Simd simd, Simd forNewton, boolean batch, Refinement refinement) {
        this.central = central;
        this.batch = batch;
        direct = central.isDirect() ? new DirectFrames(simd, central) : null;
        directAlone = new Lazy<>(() -> new DirectFrames(Simd.single(), central));
        lanes = central.laneSetup == null
                ? null
                : new Lazy<>(() -> new NewtonFrames(central, Way.LANES, forNewton, refinement));
        leader = new Lazy<>(() -> new NewtonFrames(central, Way.LANES, Simd.single(), refinement));
        careful = new Lazy<>(() -> new NewtonFrames(central, Way.CAREFUL, Simd.single(), refinement));
        spent = new int[simd.lanes()];
        some = new int[forNewton.lanes()];
    }

    /** Takes the threads of a new call, whose frames start afresh. Otherwise they start from the answers before them. */
    public void restart(Workers threads) {
        workers = threads;
        continues = false;
    }

    /** The outcome that was handed over last, for a caller that must not allocate. */
    public Outcome last() {
        return Objects.requireNonNull(last);
    }

    @Override
    public void solve(double[][] frames, Consumer<? super Fit> sink) {
        for (double[] frame : frames) {
            int rows = central.problem.rows.count();
            Checks.length(
                    "a frame",
                    central.problem.equations.takesAmendments() ? Math.min(rows, frame.length) : frame.length,
                    rows);
        }
        int first = 0;
        if (lanes != null && frames.length > 0 && !continues && central.followsFrames() && batch) {
            Arrays.fill(spent, -1);
            spent[0] = 0;
            one[0] = 0;
            leader.get().forget();
            solveInLanes(leader.get(), frames, first++, 0, one, sink);
            solveCarefully(frames, 0, sink);
            lanes.get().follow(leader.get());
            continues = true;
        }
        for (; first < frames.length; first += spent.length) {
            int count = Math.min(spent.length, frames.length - first);
            Arrays.fill(spent, -1);
            Arrays.fill(spent, 0, count, 0);
            if (direct != null) {
                solveDirectly(direct, frames, first, count, sink);
            }
            for (int lane = 0; lanes != null && lane < count; lane += some.length) {
                System.arraycopy(spent, lane, some, 0, some.length);
                if (isAnyLeft(some)) {
                    if (!continues) {
                        lanes.get().forget();
                    }
                    continues = true;
                    solveInLanes(lanes.get(), frames, first, lane, some, sink);
                }
            }
            solveCarefully(frames, first, sink);
        }
    }

    private static boolean isAnyLeft(int[] spent) {
        for (int iterations : spent) {
            if (iterations >= 0) {
                return true;
            }
        }
        return false;
    }

    private void solveDirectly(
            DirectFrames together, double[][] frames, int first, int count, Consumer<? super Fit> sink) {
        if (together.solve(frames, first, count)) {
            handOver(together.outcome, first, 0, sink);
        }
        for (int lane = 0; spent.length > 1 && lane < count; lane++) {
            if (spent[lane] >= 0 && directAlone.get().solve(frames, first + lane, 1)) {
                handOver(directAlone.get().outcome, first, lane, sink);
            }
        }
    }

    /** A frame that does not converge, and has iterations left, stays for the careful way. */
    private void solveInLanes(
            NewtonFrames solver, double[][] frames, int first, int lane, int[] had, Consumer<? super Fit> sink) {
        solver.solve(frames, first + lane, Math.min(had.length, frames.length - first - lane), had, workers);
        Outcome outcome = solver.outcome;
        for (int k = 0; k < had.length; k++) {
            if (outcome.answered[k]
                    && !outcome.isConverged(k)
                    && outcome.iterations[k] < central.problem.options.maxIterations()) {
                outcome.answered[k] = false;
                spent[lane + k] = outcome.iterations[k];
            }
        }
        handOver(outcome, first, lane, sink);
    }

    private void solveCarefully(double[][] frames, int first, Consumer<? super Fit> sink) {
        for (int lane = 0; lane < spent.length; lane++) {
            if (spent[lane] >= 0) {
                one[0] = spent[lane];
                careful.get().forget();
                careful.get().solve(frames, first + lane, 1, one, workers);
                handOver(careful.get().outcome, first, lane, sink);
            }
        }
    }

    private void handOver(Outcome outcome, int first, int lane, Consumer<? super Fit> sink) {
        for (int k = 0; k < outcome.answered.length; k++) {
            spent[lane + k] = outcome.answered[k] ? -1 : spent[lane + k];
        }
        last = outcome;
        outcome.handTo(sink, first + lane);
    }
}
