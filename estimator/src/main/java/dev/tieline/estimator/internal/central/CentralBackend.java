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
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Newton's linear algebra in one place. The fast way has a Cholesky factor in each lane. The <em>careful</em> way takes one
 * frame, and factors by Givens rotations where the weights call for that, or by dense panels where the grid does.
 */
final class CentralBackend implements Backend {
    /** The careful way's: 100 to this power is what Givens rotations add to the range of the weights. */
    private static final int CAREFUL_HEADROOM = 4;

    private final Problem problem;
    private final Analysis analysis;
    private final @Nullable LanePlan plan;
    private final DirectSolver direct;
    private final int[][] pins;
    private final double[] errors;
    private final Supplier<LargestResidual> largestResidual;

    /** Without a plan it is careful. */
    CentralBackend(Simd simd, Problem problem, GapAnalysis gaps, @Nullable LanePlan plan) {
        this.problem = problem;
        this.plan = plan;
        direct = new DirectSolver(simd, problem, gaps);
        Analysis found = direct.solver.h.analysis();
        analysis = found;
        pins = new int[simd.lanes()][0];
        errors = new double[simd.lanes()];
        largestResidual = new Lazy<>(() -> new LargestResidual(found, problem.rows, problem.equations, problem.settings.badThreshold()));
    }

    @Override
    public Coverage cover(int lane, int[] missing, Run run) {
        Coverage coverage = direct.cover(lane, missing);
        pins[lane] = coverage.pins();
        errors[lane] = coverage.error();
        return coverage;
    }

    @Override
    public boolean accepts(Coverage coverage) { return plan == null || coverage.error() < CheckedFactor.HOPELESS; }

    @Override
    public Lanes x() { return direct.solver.x; }

    @Override
    public Lanes r() { return direct.solver.r; }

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
    public LargestResidual largestResidual() { return largestResidual.get(); }

    @Override
    public StepSolver steps(Iterate iterate) {
        return plan == null ? new Careful(iterate) : new Fast(new LaneFactor(plan, iterate.jacobian, iterate.weights, iterate.u, iterate.step, pins));
    }

    private final class Fast implements StepSolver {
        private final LaneFactor factor;

        Fast(LaneFactor factor) { this.factor = factor; }

        @Override
        public void solve(boolean anew, Descent[] lanes, Run run) {
            Profile.Span span = Profile.begin(anew ? "factor" : "substitution");
            factor.solve(anew, run.parallel(problem.rows.count()));
            span.close();
            for (Descent lane : lanes) {
                lane.iterations += lane.open ? 1 : 0;
            }
        }

        @Override
        public int headroom() {
            return (int) Math.min(CAREFUL_HEADROOM, Math.log(CheckedFactor.HOPELESS / Doubles.largest(errors)) / Math.log(Loss.FIRM_GROWTH));
        }
    }

    private final class Careful implements StepSolver {
        private final Iterate iterate;
        private final BlockMatrix h = new BlockMatrix(analysis, problem.rows.h().value());
        private final Factor factor = new Factor(analysis);
        private final double[] noDiagonal = new double[analysis.slots()];

        Careful(Iterate iterate) { this.iterate = iterate; }

        @Override
        public void solve(boolean anew, Descent[] lanes, Run run) {
            if (iterate.jacobian.varies()) {
                h.set(iterate.jacobian.values().array());
            }
            factor.pin(pins[0]);
            if (usesPanels()) {
                if (anew) {
                    factor.compute(h, iterate.weights.array(), noDiagonal);
                }
                h.multiplyTransposed(iterate.u, iterate.step);
                factor.solve(iterate.step);
            } else {
                iterate.step.setLane(0, factor.computeOrthogonally(h, iterate.weights.array(), noDiagonal, iterate.u.array()));
            }
            lanes[0].iterations++;
        }

        private boolean usesPanels() { return !LanePlan.suits(analysis) && errors[0] < CheckedFactor.HOPELESS; }

        @Override
        public int headroom() { return usesPanels() ? 1 : CAREFUL_HEADROOM; }
    }
}
