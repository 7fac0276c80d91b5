package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.LaneFactor;
import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.Iterate;
import dev.tieline.kernel.internal.newton.LocalDamping;
import dev.tieline.kernel.internal.newton.StepReport;
import dev.tieline.kernel.internal.newton.StepRequest;
import dev.tieline.kernel.internal.newton.StepSolver;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.profile.Profile;
import dev.tieline.kernel.internal.simd.LossLoops;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Newton's steps through a Cholesky factor in each lane. Each meets the balances exactly. One owner. */
final class LaneSteps implements StepSolver {
    private final CentralProblem central;
    private final Supplier<LaneSetup> setup;
    private final Iterate iterate;
    private final Supplier<LaneFactor> factor;
    private final StepReport[] reports;

    /** Linear equations pin what is undetermined, unless a balance may need to move it. */
    private final boolean pins;

    /** A robust loss of nonlinear equations damps weak states too, and as its steps suggest. */
    private final boolean adapts;

    /** By lane: what its readings determine, the slots that this leaves free, their damping, and the slots that the factor holds. */
    private final Coverage[] coverage;

    private final int[][] free;
    private final LocalDamping[] damping;
    private final int[][] held;

    /** By lane: whether its frame has had no step yet, and whether that has lost entries. A frame that needs no step needs no set-up. */
    private final boolean[] begins;

    private final boolean[] thin;

    /** Whether the multipliers are those of a step of these frames. */
    private boolean priced;

    /** Whether the steps go on until they are tiny, so that even balances that hold well enough cost as much as a step gains. */
    private boolean toState;

    /** By lane: the violation of the balances, as of an evaluation of the residuals. */
    private final double[] violations;

    private long evaluation = -1;

    LaneSteps(CentralProblem central, Supplier<LaneSetup> setup, Iterate iterate) {
        this.central = central;
        this.setup = setup;
        this.iterate = iterate;
        factor = new Lazy<>(
                () -> new LaneFactor(setup.get().plan(), iterate.jacobian, iterate.weights, iterate.psi, iterate.step));
        int lanes = iterate.x.simd().lanes();
        reports = StepReport.forLanes(lanes);
        pins = central.problem.equations.isLinear() && !central.inLanes.constraints.exactBalances();
        adapts = iterate.evaluation != null && central.problem.options.isRobust();
        coverage = new Coverage[lanes];
        free = new int[lanes][0];
        held = new int[lanes][0];

        violations = new double[lanes];
        begins = new boolean[lanes];
        thin = new boolean[lanes];
        damping = Stream.generate(() -> new LocalDamping(this)).limit(lanes).toArray(LocalDamping[]::new);
    }

    /** Takes what a lane's readings determine, and says whether Cholesky's method is accurate enough for them. */
    boolean takes(int lane, Coverage found, boolean thinned) {
        // What only a gap leaves undetermined of nonlinear equations is held by the weight that its missing rows keep.
        Coverage next = central.problem.equations.isLinear() || thinned ? found : central.factors.complete.coverage();
        if (!next.equals(coverage[lane])) {
            coverage[lane] = next;
            free[lane] = pins ? next.pins() : next.blocks(central.analysis);
        }
        begins[lane] = true;
        thin[lane] = thinned;
        priced = false;
        return error(coverage[lane]) < CheckedFactor.HOPELESS;
    }

    private double error(Coverage found) {
        double all = central.factors.complete.coverage().error();
        return central.inLanes.constraints.exactBalances()
                ? setup.get().error() * (found.error() > all ? found.error() / all : 1)
                : found.error();
    }

    @Override
    public StepReport[] solve(StepRequest[] requests, Workers workers) {
        boolean fresh = requests[0].isFresh();
        Profile.Span span = Profile.begin(fresh ? "factor" : "substitution");
        LaneFactor lanes = factor.get();
        for (int k = 0; k < requests.length; k++) {
            hold(k, requests[k]);
            if (iterate.evaluation != null) {
                lanes.amend(k, iterate.evaluation.amendedRows(k));
            }
        }
        lanes.solve(fresh, workers.parallel(central.problem.rows.count()));
        for (int k = 0; k < requests.length; k++) {
            boolean hides = adapts && requests[k].isOpen() && requests[k].goal() == Goal.GAP;
            reports[k].mismatch = hides ? requests[k].damping() * damping[k].hidden(iterate.step, k) : 0;
        }
        priced = true;
        toState = requests[0].goal() == Goal.STATE;
        span.close();
        return reports;
    }

    /** Tells the factor which of a lane's slots to hold back. A state that must be right to the tolerance is held only where it is undetermined. */
    private void hold(int lane, StepRequest request) {
        if (begins[lane]) {
            begins[lane] = false;
            damping[lane].reset(
                    thin[lane]
                            ? Ints.union(setup.get().weak(), free[lane])
                            : setup.get().weak());
        }
        boolean local = adapts && request.goal() != Goal.STATE;
        if (local && request.isOpen()) {
            damping[lane].learn(iterate.step, lane, request.realised(), request.isHeldBack());
        }
        int[] slots = local ? damping[lane].slots() : free[lane];
        if (!Arrays.equals(held[lane], slots)) {
            held[lane] = slots;
            factor.get().hold(lane, slots);
        }
        factor.get()
                .damp(lane, pins ? Double.POSITIVE_INFINITY : request.damping() * (local ? damping[lane].factor() : 1));
    }

    /** The merit is the Lagrangian with the last step's multipliers, for which that step is Newton's. It takes all of r off a balance, so the slope gains as much. */
    @Override
    public void complete(double[] sums, double[] sizes) {
        if (!central.inLanes.constraints.exactBalances()) {
            return;
        }
        if (evaluation != iterate.evaluations()) {
            evaluation = iterate.evaluations();
            findViolations();
        }
        for (int k = 0; k < violations.length; k++) {
            double price = priced && (violations[k] > 1 || toState) ? price(k) : 0;
            int at = k * LossLoops.SUMS;
            sums[at + LossLoops.MERIT] += price;
            sums[at + LossLoops.VIOLATION] += violations[k];
            for (int slope = LossLoops.SLOPE; slope < LossLoops.SUMS; slope++) {
                sums[at + slope] += price;
            }
        }
    }

    private void findViolations() {
        int[] rows = setup.get().plan().exactRows();
        double[] strictness = setup.get().strictness();
        Arrays.fill(violations, 0);
        for (int e = 0; e < rows.length; e++) {
            for (int k = 0; k < violations.length; k++) {
                double missed = iterate.r.get(rows[e], k) * strictness[e];
                violations[k] += missed * missed;
            }
        }
    }

    /** The balances' residuals times their multipliers. */
    private double price(int lane) {
        int[] rows = setup.get().plan().exactRows();
        LaneFactor lanes = factor.get();
        double sum = 0;
        for (int e = 0; e < rows.length; e++) {
            sum += lanes.price(e, lane, iterate.r.get(rows[e], lane));
        }
        return sum;
    }

    @Override
    public boolean meetsEqualities() {
        return central.inLanes.constraints.exactBalances();
    }

    @Override
    public boolean hasSuccessor() {
        return true;
    }

    @Override
    public int penaltyRaises() {
        double error = 0;
        for (Coverage lane : coverage) {
            error = Math.max(error, error(lane));
        }
        return (int) Math.min(
                CarefulSteps.PENALTY_RAISES, Math.log(CheckedFactor.HOPELESS / error) / Math.log(Loss.FIRM_GROWTH));
    }
}
