package dev.tieline.estimator.internal.central;

import dev.tieline.estimator.internal.baddata.LargestResidual;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.newton.Backend;
import dev.tieline.estimator.internal.newton.Descent;
import dev.tieline.estimator.internal.newton.Iterate;
import dev.tieline.estimator.internal.newton.Problem;
import dev.tieline.estimator.internal.newton.Readings;
import dev.tieline.estimator.internal.newton.StepSolver;
import dev.tieline.estimator.internal.problem.Coverage;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.LaneFactor;
import dev.tieline.kernel.internal.cholesky.LanePlan;
import dev.tieline.kernel.internal.profile.Profile;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Newton's linear algebra in one place. The fast way has a Cholesky factor in each lane. The other is {@link CarefulSteps}.
 */
final class CentralBackend implements Backend {

    private final Problem problem;
    private final Analysis analysis;
    private final @Nullable Supplier<LanePlan> plan;
    private final DirectSolver direct;

    /** By lane: the slots that are pinned, or for nonlinear equations damped. */
    private final int[][] held;

    private final @Nullable Coverage[] coverages;
    private final double[] errors;
    private final Factor start;
    private final Supplier<LargestResidual> largestResidual;

    private @Nullable Shared shared;
    private int[] sharedMissing = {};

    private record Shared(BlockMatrix h, Factor factor) {}

    /** Without a plan it is careful. */
    CentralBackend(Simd simd, Problem problem, GapAnalysis gaps, @Nullable Supplier<LanePlan> plan) {
        this.problem = problem;
        this.plan = plan;
        direct = new DirectSolver(simd, problem, gaps);
        Analysis found = direct.solver.h.analysis();
        analysis = found;
        held = new int[simd.lanes()][0];
        coverages = new Coverage[simd.lanes()];
        errors = new double[simd.lanes()];
        start = gaps.complete.factor().factor();
        largestResidual = new Lazy<>(
                () -> new LargestResidual(found, problem.rows, problem.equations, problem.settings.badThreshold()));
    }

    @Override
    public Coverage cover(int lane, int[] missing, Run run) {
        Coverage coverage = direct.cover(lane, missing);
        if (!coverage.equals(coverages[lane])) {
            coverages[lane] = coverage;
            held[lane] = problem.equations.isLinear()
                    ? coverage.pins()
                    : Arrays.stream(coverage.undetermined())
                            .map(analysis::slot)
                            .flatMap(s -> IntStream.of(s & ~1, s | 1))
                            .distinct()
                            .sorted()
                            .toArray();
        }
        errors[lane] = coverage.error();
        return coverage;
    }

    @Override
    public boolean accepts(Coverage coverage) {
        return plan == null || coverage.error() < CheckedFactor.HOPELESS;
    }

    @Override
    public Lanes x() {
        return direct.solver.x;
    }

    @Override
    public Lanes r() {
        return direct.solver.r;
    }

    @Override
    public boolean leastSquares(Readings readings, double[] chiSquare) {
        if (!direct.applies()) {
            return Backend.super.leastSquares(readings, chiSquare);
        }
        r().copyFrom(readings.z);
        direct.solve(Stretches.Action.NONE, chiSquare);
        return true;
    }

    @Override
    public void correct(Lanes residuals, double length) {
        direct.solver.correct(residuals, length);
    }

    @Override
    public @Nullable Factor startGain(int[] missing) {
        return plan != null && missing.length == 0 && held[0].length == 0 ? start : null;
    }

    @Override
    public void shareGain(double[] jacobian, int[] missing) {
        Shared gain = shared != null ? shared : new Shared(new BlockMatrix(analysis, jacobian), new Factor(analysis));
        shared = gain;
        sharedMissing = missing;
        gain.h.set(jacobian);
        gain.factor.compute(gain.h, Doubles.onesExcept(gain.h.rows(), missing), new double[analysis.slots()]);
    }

    /** Only the factor's own rows are known to leave no slow direction. */
    @Override
    public @Nullable Factor sharedGain(int[][] missing) {
        for (int k = 0; k < missing.length; k++) {
            if (!Arrays.equals(missing[k], sharedMissing) || held[k].length > 0) {
                return null;
            }
        }
        return shared == null ? null : shared.factor;
    }

    @Override
    public LargestResidual largestResidual() {
        return largestResidual.get();
    }

    @Override
    public StepSolver steps(Iterate iterate) {
        return plan == null ? new CarefulSteps(problem, analysis, iterate, held, errors) : new Fast(plan, iterate);
    }

    private final class Fast implements StepSolver {
        private final Supplier<LaneFactor> factor;

        private final double[] damping = new double[held.length];

        Fast(Supplier<LanePlan> plan, Iterate iterate) {
            factor = new Lazy<>(() -> new LaneFactor(
                    plan.get(), iterate.jacobian, iterate.weights, iterate.u, iterate.step, held, damping));
        }

        @Override
        public void solve(boolean anew, Descent[] lanes, Run run) {
            Profile.Span span = Profile.begin(anew ? "factor" : "substitution");
            for (int k = 0; k < lanes.length; k++) {
                damping[k] = lanes[k].damping();
            }
            factor.get().solve(anew, run.parallel(problem.rows.count()));
            span.close();
            for (Descent lane : lanes) {
                lane.iterations += lane.open ? 1 : 0;
            }
        }

        @Override
        public boolean hasSuccessor() {
            return true;
        }

        @Override
        public int headroom() {
            return (int) Math.min(
                    CarefulSteps.HEADROOM,
                    Math.log(CheckedFactor.HOPELESS / Doubles.largest(errors)) / Math.log(Loss.FIRM_GROWTH));
        }
    }
}
