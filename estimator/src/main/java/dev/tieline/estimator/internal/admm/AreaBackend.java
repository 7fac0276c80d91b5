package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.newton.Backend;
import dev.tieline.estimator.internal.newton.Descent;
import dev.tieline.estimator.internal.newton.Iterate;
import dev.tieline.estimator.internal.newton.Problem;
import dev.tieline.estimator.internal.newton.StepSolver;
import dev.tieline.estimator.internal.problem.Coverage;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Newton's linear algebra by areas, for frames that lack the same readings. Its rows are the areas' in turn, and its slots are the states. */
final class AreaBackend implements Backend {
    /** Exchanges meet firm rows less exactly than a direct solve does. */
    static final double LENIENCY = 10;

    private static final int HEADROOM = 2;

    private final HostedAreas hosted;
    private final Lanes x;
    private final Lanes r;

    /** By area. */
    private final List<Lanes> weights;

    private final List<Lanes> psi;
    private @Nullable Coverage coverage;

    AreaBackend(HostedAreas hosted, Problem problem, Simd simd) {
        this.hosted = hosted;
        x = simd.allocate(problem.arrangement.slots());
        r = simd.allocate(problem.rows.count());
        weights = hosted.areas.stream()
                .map(area -> simd.allocate(area.rows.count()))
                .toList();
        psi = hosted.areas.stream()
                .map(area -> simd.allocate(area.rows.count()))
                .toList();
    }

    @Override
    public Coverage cover(int lane, int[] missing, Run run) {
        if (lane == 0 || coverage == null) {
            hosted.adopt(row -> Arrays.binarySearch(missing, row) < 0, run);
            hosted.consensus.reset();
            coverage = new Coverage(hosted.rank, hosted.blank(), new int[0], 0);
        }
        return coverage;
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
                step(iterate, anew, lanes, run);
            }

            @Override
            public void sum(double[] values) {
                System.arraycopy(hosted.communicator.sum(values.clone()), 0, values, 0, values.length);
            }

            @Override
            public void reduce(double[] sums, double[] maxima) {
                hosted.communicator.reduce(sums, maxima);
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

    private void step(Iterate iterate, boolean anew, Descent[] lanes, Run run) {
        iterate.step.clear();
        if (Arrays.stream(lanes).noneMatch(lane -> lane.open)) {
            return;
        }
        for (int a = 0; a < psi.size(); a++) {
            Area area = hosted.areas.get(a);
            area.stepWeights = weights.get(a);
            area.stepWeights.copyPartOf(iterate.weights, area.offset);
            area.psi = psi.get(a);
            area.psi.copyPartOf(iterate.u, area.offset);
            if (iterate.jacobian.varies()) {
                Lanes.of(area.jacobian)
                        .copyPartOf(iterate.jacobian.values(), 2 * iterate.jacobian.pattern.firstEntry(area.offset));
            }
        }
        List<Consensus.Agreement> found = hosted.consensus.step(anew, lanes, run);
        for (int k = 0; k < lanes.length; k++) {
            if (lanes[k].open) {
                take(found.get(k), lanes[k], k, iterate.step);
            }
        }
    }

    private void take(Consensus.Agreement found, Descent lane, int k, Lanes step) {
        lane.iterations += found.iterations();
        for (int a = 0; a < found.states().length; a++) {
            int[] states = hosted.areas.get(a).states;
            for (int i = 0; i < states.length; i++) {
                step.set(states[i], k, found.states()[a][i]);
            }
        }
        if (found.ending() == Ending.STALLED || found.ending() == Ending.NUMERICAL) {
            lane.end(found.ending());
        }
    }
}
