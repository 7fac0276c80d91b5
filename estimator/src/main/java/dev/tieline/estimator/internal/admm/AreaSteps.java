package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.Iterate;
import dev.tieline.kernel.internal.newton.LocalDamping;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.newton.StepReport;
import dev.tieline.kernel.internal.newton.StepRequest;
import dev.tieline.kernel.internal.newton.StepSolver;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Losses;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Newton's steps by areas. The rows are the areas' in turn, and the slots are the states. One owner. */
final class AreaSteps implements StepSolver {
    /** Exchanges meet firm rows less exactly than a direct solve does. */
    static final double VIOLATION_FACTOR = 10;

    /** So many beyond the firm rows' full weight; a third would leave the areas' dense matrices too few digits. */
    private static final int PENALTY_RAISES = 2;

    private final HostedAreas hosted;
    private final Iterate iterate;
    private final StepReport[] reports;

    /** For nonlinear equations, which take one lane. The paper's Algorithm 1 has none. */
    private final @Nullable LocalDamping damping;

    /** By area. */
    private final List<Lanes> weights;

    private final List<Lanes> psi;

    AreaSteps(HostedAreas hosted, Iterate iterate) {
        this.hosted = hosted;
        this.iterate = iterate;
        Simd simd = iterate.x.simd();
        reports = StepReport.forLanes(simd.lanes());
        boolean damps = iterate.evaluation != null
                && hosted.consensus instanceof TunedAdmm
                && !hosted.communicator.isFirstVersion();
        damping = damps ? new LocalDamping(this) : null;
        weights = hosted.areas.stream()
                .map(area -> simd.allocate(area.rows.count()))
                .toList();
        psi = hosted.areas.stream()
                .map(area -> simd.allocate(area.rows.count()))
                .toList();
    }

    /**
     * The firm rows begin one raise below their full weight. Beside a current that is read on a short branch, that weight would leave a
     * Schur complement no digits for the weak directions. The first protocol has neither that nor a reach in its gap.
     */
    static Losses losses(Problem problem, boolean firm, Communicator communicator) {
        return communicator.isFirstVersion()
                ? new Losses(problem.rows, problem.options.withReach(0), new Loss.Constraints(false, firm))
                : new Losses(problem.rows, problem.options, new Loss.Constraints(false, firm, 1 / Loss.FIRM_GROWTH));
    }

    /** A frame begins with the states that only its damping holds. */
    void begin(Coverage coverage) {
        if (damping != null) {
            damping.reset(coverage.undetermined());
        }
    }

    private void damp(LocalDamping local, StepRequest request) {
        local.learn(iterate.step, 0, request.realised(), request.isHeldBack());
        for (Area area : hosted.areas) {
            Arrays.setAll(
                    area.damping,
                    s -> area.owner[s] == area.id && Arrays.binarySearch(local.slots(), area.states[s]) >= 0
                            ? request.damping() * local.factor()
                            : 0);
        }
    }

    @Override
    public StepReport[] solve(StepRequest[] requests, Workers workers) {
        if (damping != null && requests[0].isOpen()) {
            damp(damping, requests[0]);
        }
        iterate.step.clear();
        if (Arrays.stream(requests).noneMatch(StepRequest::isOpen)) {
            return reports;
        }
        for (int a = 0; a < psi.size(); a++) {
            Area area = hosted.areas.get(a);
            area.stepWeights = weights.get(a);
            area.stepWeights.copyPartOf(iterate.weights, area.offset);
            area.psi = psi.get(a);
            area.psi.copyPartOf(iterate.psi, area.offset);
            if (iterate.jacobian.varies()) {
                Lanes.of(area.jacobian)
                        .copyPartOf(iterate.jacobian.values(), 2 * iterate.jacobian.pattern.firstEntry(area.offset));
            }
        }
        List<Consensus.Agreement> found = hosted.consensus.step(requests, reports, workers);
        for (int k = 0; k < requests.length; k++) {
            if (requests[k].isOpen()) {
                take(found.get(k), k);
            }
        }
        if (damping != null && requests[0].goal() == Goal.GAP) {
            reports[0].mismatch += requests[0].damping() * damping.hidden(iterate.step, 0);
        }
        return reports;
    }

    private void take(Consensus.Agreement found, int lane) {
        reports[lane].iterations = found.iterations();
        reports[lane].failure =
                found.ending() == Ending.STALLED || found.ending() == Ending.NUMERICAL ? found.ending() : null;
        for (int a = 0; a < found.states().length; a++) {
            int[] states = hosted.areas.get(a).states;
            for (int i = 0; i < states.length; i++) {
                iterate.step.set(states[i], lane, found.states()[a][i]);
            }
        }
    }

    @Override
    public void sum(double[] values) {
        System.arraycopy(hosted.communicator.sum(values.clone()), 0, values, 0, values.length);
    }

    @Override
    public double largest(double own) {
        double[] all = {own};
        hosted.communicator.reduce(new double[0], all);
        return all[0];
    }

    @Override
    public boolean meetsEqualities() {
        return !hosted.communicator.isFirstVersion();
    }

    @Override
    public void complete(double[] sums, double[] sizes) {
        hosted.communicator.reduce(sums, sizes);
    }

    @Override
    public int penaltyRaises() {
        return hosted.communicator.isFirstVersion() ? PENALTY_RAISES : PENALTY_RAISES + 1;
    }

    @Override
    public double violationFactor() {
        return VIOLATION_FACTOR;
    }

    @Override
    public boolean allowsReforms() {
        return !hosted.communicator.isFirstVersion();
    }
}
