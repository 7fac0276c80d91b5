package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.newton.GroupSolver;
import dev.tieline.estimator.internal.newton.Outcome;
import dev.tieline.estimator.internal.newton.Problem;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.LanePlan;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives each frame of a group to the fastest solver that can take it: the cached factor, Newton's method in lanes, or Newton's
 * method with care. Each is made when it is first needed. One owner.
 */
public final class CentralSolver {
    /** Takes an outcome whose first lane is the frame at an index. */
    public interface Sink {
        void accept(Outcome outcome, int first);
    }

    private final Problem problem;

    private final @Nullable PlainLeastSquares plain;

    /** For a frame whose gaps need another factor than the rest of its group. */
    private final Supplier<PlainLeastSquares> alone;

    private final @Nullable Supplier<GroupSolver> fast;
    private final Supplier<GroupSolver> careful;

    /** By lane, the iterations that a frame has had; -1 once it is answered. */
    private final int[] spent;

    private final int[] some;
    private boolean follows;

    /** For a batch of nonlinear frames: the solver of a group's first frame, from whose answer the others start. */
    private final @Nullable CentralSolver leader;

    /** The loops are those of the cached factor and of Newton's method; without a plan, every frame takes the careful way. */
    CentralSolver(
            Simd simd,
            Simd forNewton,
            boolean batch,
            Problem problem,
            GapAnalysis gaps,
            @Nullable Supplier<LanePlan> plan) {

        this.problem = problem;

        plain = problem.settings.method() == Method.WLS && problem.equations.isLinear() && problem.firm.length == 0
                ? new PlainLeastSquares(simd, problem, gaps)
                : null;
        alone = new Lazy<>(() -> new PlainLeastSquares(Simd.single(), problem, gaps));
        fast = plan == null
                ? null
                : new Lazy<>(() -> new GroupSolver(problem, new CentralBackend(forNewton, problem, gaps, plan)));
        careful = new Lazy<>(() -> new GroupSolver(problem, new CentralBackend(Simd.single(), problem, gaps, null)));
        leader = plan != null && batch && problem.equations.followsFrames()
                ? new CentralSolver(Simd.single(), Simd.single(), false, problem, gaps, plan)
                : null;
        spent = new int[simd.lanes()];
        some = new int[forNewton.lanes()];
    }

    /** Makes the next frames start afresh. */
    public void forget() {
        follows = false;
    }

    /** Estimates frames in order; each lane may start from the frame that it had before. */
    public void solve(double[][] frames, Run run, Sink sink) {
        int start = 0;
        if (leader != null && leader.fast != null && fast != null) {
            leader.forget();
            leader.solve(new double[][] {frames[start++]}, run, sink);
            fast.get().follow(leader.fast.get());
            follows = true;
        }
        for (int first = start; first < frames.length; first += spent.length) {
            int count = Math.min(spent.length, frames.length - first);
            Arrays.fill(spent, -1);
            Arrays.fill(spent, 0, count, 0);
            if (plain != null && plain.solve(frames, first, count)) {
                deliver(plain.outcome, first, 0, sink);
            }
            for (int lane = 0; plain != null && spent.length > 1 && lane < count; lane++) {
                if (spent[lane] >= 0 && alone.get().solve(frames, first + lane, 1)) {
                    deliver(alone.get().outcome, first, lane, sink);
                }
            }
            for (int lane = 0; fast != null && lane < count; lane += some.length) {
                solveFast(fast, frames, first, lane, run, sink);
            }
            for (int lane = 0; lane < count; lane++) {
                if (spent[lane] >= 0) {
                    careful.get().forget();
                    careful.get().solve(frames, first + lane, 1, new int[] {spent[lane]}, run);
                    deliver(careful.get().outcome, first, lane, sink);
                }
            }
        }
    }

    private void solveFast(Supplier<GroupSolver> solvers, double[][] frames, int first, int lane, Run run, Sink sink) {
        boolean any = false;
        for (int k = 0; k < some.length; k++) {
            some[k] = spent[lane + k];
            any |= some[k] >= 0;
        }
        if (!any) {
            return;
        }
        GroupSolver solver = solvers.get();
        if (!follows) {
            solver.forget();
        }
        follows = true;
        solver.solve(frames, first + lane, Math.min(some.length, frames.length - first - lane), some, run);
        Outcome outcome = solver.outcome;
        for (int k = 0; k < some.length; k++) {
            if (outcome.answered[k]
                    && outcome.ending[k] != Ending.CONVERGED
                    && outcome.iterations[k] < problem.settings.maxIterations()) {
                outcome.answered[k] = false;
                spent[lane + k] = outcome.iterations[k];
            }
        }
        deliver(outcome, first, lane, sink);
    }

    private void deliver(Outcome outcome, int first, int lane, Sink sink) {
        boolean any = false;
        for (int k = 0; k < outcome.answered.length; k++) {
            spent[lane + k] = outcome.answered[k] ? -1 : spent[lane + k];
            any |= outcome.answered[k];
        }
        if (any) {
            sink.accept(outcome, first + lane);
        }
    }
}
