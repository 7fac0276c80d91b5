package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.newton.Backend;
import dev.tieline.estimator.internal.newton.Descent;
import dev.tieline.estimator.internal.newton.Iterate;
import dev.tieline.estimator.internal.newton.Problem;
import dev.tieline.estimator.internal.newton.StepSolver;
import dev.tieline.estimator.internal.problem.Coverage;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.List;

/** Newton's linear algebra by areas, for one frame at a time. Its rows are the areas' in turn, and its slots are the states. */
final class AreaBackend implements Backend {
    /** Exchanges meet firm rows less exactly than a direct solve does. */
    static final double LENIENCY = 10;

    private static final int HEADROOM = 2;

    private final HostedAreas hosted;
    private final Lanes x;
    private final Lanes r;

    AreaBackend(HostedAreas hosted, Problem problem) {
        this.hosted = hosted;
        x = Simd.single().allocate(problem.arrangement.slots());
        r = Simd.single().allocate(problem.rows.count());
    }

    @Override
    public Coverage cover(int lane, int[] missing, Run run) {
        hosted.adopt(row -> Arrays.binarySearch(missing, row) < 0, run);
        hosted.consensus.reset();
        return new Coverage(hosted.rank, hosted.blank(), new int[0], 0);
    }

    @Override
    public Lanes x() {
        return x;
    }

    @Override
    public Lanes r() {
        return r;
    }

    @Override
    public StepSolver steps(Iterate iterate) {
        return new StepSolver() {
            @Override
            public void solve(boolean anew, Descent[] lanes, Run run) {
                step(iterate, anew, lanes[0], run);
            }

            @Override
            public void sum(double[] values) {
                double[] sums = hosted.communicator.sum(
                        List.of(values), values.length, (own, total) -> Doubles.addScaled(1, own, total));
                System.arraycopy(sums, 0, values, 0, values.length);
            }

            @Override
            public int headroom() {
                return HEADROOM;
            }

            @Override
            public double leniency() {
                return LENIENCY;
            }
        };
    }

    private void step(Iterate iterate, boolean anew, Descent lane, Run run) {
        double[] step = iterate.step.array();
        Arrays.fill(step, 0);
        if (!lane.open) {
            return;
        }
        for (Area area : hosted.areas) {
            System.arraycopy(iterate.weights.array(), area.offset, area.stepWeights, 0, area.psi.length);
            System.arraycopy(iterate.u.array(), area.offset, area.psi, 0, area.psi.length);
            if (iterate.jacobian.varies()) {
                System.arraycopy(
                        iterate.jacobian.values().array(),
                        2 * iterate.jacobian.pattern.firstEntry(area.offset),
                        area.jacobian,
                        0,
                        area.jacobian.length);
            }
        }
        Consensus.Agreement found = hosted.consensus.step(anew, lane, run);
        lane.iterations += found.iterations();
        for (int a = 0; a < found.states().length; a++) {
            int[] states = hosted.areas.get(a).states;
            for (int i = 0; i < states.length; i++) {
                step[states[i]] = found.states()[a][i];
            }
        }
        if (found.ending() == Ending.STALLED || found.ending() == Ending.NUMERICAL) {
            lane.end(found.ending());
        }
    }
}
