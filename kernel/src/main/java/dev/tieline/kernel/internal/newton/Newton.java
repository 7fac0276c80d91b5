package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Losses;
import dev.tieline.kernel.internal.profile.Trace;
import dev.tieline.kernel.internal.simd.LossLoops;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.function.Predicate;

/**
 * Minimises a {@link Loss} of linear or nonlinear equations, one frame a lane, by the primal-dual Newton method. Each step is
 * a least-squares problem, whose weights come from the residuals r and the multipliers u of the step before:
 *
 * <pre>
 * ψ = r clipped,  w = (ψ - u) / (r - u)     weigh
 * JᵀWJ d = Jᵀψ                              solve
 * u = ψ - W J d                             probe; this u has Jᵀu = 0, and gives the duality gap
 * x = x + t d                               advance, by a line search
 * </pre>
 *
 * For least squares this is Gauss-Newton. Limits, absolute values and the constraints that a step does not meet by itself shift their residuals by u between steps,
 * which is the method of multipliers. It allocates nothing, and has one owner.
 */
public final class Newton {
    /** The steps for which firm rows may come nearer slowly before their penalty is raised. */
    private static final int PATIENCE = 2;

    /** Beside equalities, a step up to this size is taken in a straight line, along which linear ones stay met. It then errs by 0.5% in a magnitude. */
    public static final double STRAIGHT = 0.1;

    public final Iterate iterate;
    public final Losses losses;
    final StepSolver solver;
    private final Lane[] lanes;
    private final StepRequest[] requests;
    private final int[] slot;

    /** By lane, whether its present step is taken in magnitudes and angles. */
    private final boolean[] polar;

    /** The sums of each lane, and the sizes of its step, over all hosts. */
    private final double[] sums;

    private final double[] sizes;

    /** Whether any host has equalities, and limits. */
    private final boolean constrained;

    private final boolean limited;

    /** Whether the solver's factor is that of least squares near the present state. */
    private boolean reusable;

    private boolean keepsMultipliers;

    /** Making one is a meeting point of all hosts. */
    public Newton(Problem problem, Losses losses, Iterate iterate, StepSolver solver) {
        this.losses = losses;
        this.iterate = iterate;
        this.solver = solver;
        slot = problem.arrangement.slot();
        boolean equalities = Arrays.stream(problem.firm).anyMatch(problem.rows::isEquality);
        double[] all = {problem.noise * problem.noise, problem.hasLimits ? 1 : 0, equalities ? 1 : 0};
        solver.sum(all);
        limited = all[1] > 0;
        constrained = all[2] > 0;
        lanes = new Lane[iterate.x.simd().lanes()];
        polar = new boolean[lanes.length];
        requests = new StepRequest[lanes.length];
        sums = new double[lanes.length * LossLoops.SUMS];
        sizes = new double[lanes.length * Sums.SIZES];
        for (int k = 0; k < lanes.length; k++) {
            lanes[k] = new Lane(
                    problem.options,
                    problem.equations.isLinear(),
                    problem.rows.count(),
                    new Sums(sums, sizes, k),
                    Math.sqrt(all[0]),
                    solver.violationFactor());
            requests[k] = lanes[k].request;
        }
    }

    /** Moves some lanes to the minimum. */
    public void minimise(Loss first, Goal goal, boolean[] wanted, Workers workers) {
        minimise(first, goal, wanted, solver.hasSuccessor(), workers);
    }

    /** If it is {@code impatient}, a lane whose steps do badly is said to have stalled, so that something else can be tried. */
    void minimise(Loss first, Goal goal, boolean[] wanted, boolean impatient, Workers workers) {
        boolean warm = keepsMultipliers;
        keepsMultipliers = false;
        if (!begin(wanted, goal)) {
            return;
        }
        if (!warm) {
            iterate.u.clear();
        }
        evaluate(first);
        boolean quadratic = first.isLeastSquares() && !limited;
        for (int lagging = 0, raised = 0; anyOpen(); ) {
            workers.check();
            Loss loss = iterate.loss();
            StepReport[] reports = solve(!(quadratic && reusable), quadratic, workers);
            search(reports);
            judge(reports, quadratic, impatient);
            if (loss.shifting != null
                    && goal != Goal.ROUGH
                    && anyOpen()
                    && (!loss.isAbsolute() || all(Lane::needsShift))) {
                lagging = all(lane -> !lane.needsFirmness()) ? 0 : lagging + 1;
                if (lagging > PATIENCE) {
                    lagging = 0;
                    loss = raised++ < solver.penaltyRaises() ? loss.firmer() : giveUp(loss);
                    reusable = false;
                }
                iterate.shift(loss.sharper());
                collect();
            }
        }
        reusable &= goal != Goal.ROUGH && iterate.loss().equals(first);
    }

    private boolean begin(boolean[] wanted, Goal goal) {
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].begin(wanted[k], goal);
        }
        return anyOpen();
    }

    private void evaluate(Loss loss) {
        iterate.evaluate(loss);
        collect();
    }

    private StepReport[] solve(boolean fresh, boolean quadratic, Workers workers) {
        for (int k = 0; k < lanes.length; k++) {
            iterate.distrust.set(0, k, lanes[k].prepare(iterate.loss(), fresh, quadratic));
        }
        return solve(workers);
    }

    private StepReport[] solve(Workers workers) {
        iterate.weigh();
        StepReport[] reports = solver.solve(requests, workers);
        for (int k = 0; k < lanes.length; k++) {
            if (lanes[k].isOpen()) {
                lanes[k].count(reports[k]);
            }
        }
        return reports;
    }

    /** Moves each open lane along its step, as far as its line search says. */
    private void search(StepReport[] reports) {
        iterate.probe();
        collect();
        for (int k = 0; k < lanes.length; k++) {
            Lane lane = lanes[k];
            boolean restoring = losses.constraints.exactBalances() && lane.test.isViolated(lane.sums);
            lane.test.probed(lane.sums, reports[k]);
            if (lane.isOpen() && !lane.search.aim(lane.sums, reports[k].curvature, restoring)) {
                lane.end(Ending.NUMERICAL);
            }
            polar[k] = lane.isOpen() && isPolar(lane);
            if (!Double.isFinite(lane.sums.change())) {
                iterate.clearStep(k);
            }
        }
        for (boolean accepted = false; !accepted; ) {
            for (int k = 0; k < lanes.length; k++) {
                LineSearch search = lanes[k].search;
                boolean open = lanes[k].isOpen();
                iterate.setPath(k, open ? search.length() : 0, polar[k]);
            }
            iterate.advance();
            iterate.evaluateShifted();
            collect();
            accepted = true;
            for (Lane lane : lanes) {
                accepted &= !lane.isOpen() || lane.search.accepts(lane.sums.merit());
            }
        }
    }

    /** A polar step follows large turns better, but breaks linear equalities. Those that the steps meet stay so, unless the minimum is far. */
    private boolean isPolar(Lane lane) {
        boolean far = !solver.meetsEqualities() || lane.test.gap() > lane.sums.capped();
        return !constrained || (lane.search.size() > STRAIGHT && far);
    }

    private void judge(StepReport[] reports, boolean quadratic, boolean impatient) {
        for (int k = 0; k < lanes.length; k++) {
            if (lanes[k].isOpen()) {
                lanes[k].judge(iterate.loss(), reports[k]);
            }
            if (lanes[k].isOpen() && impatient && lanes[k].isHopeless(iterate.loss())) {
                lanes[k].end(Ending.STALLED);
            }
        }

        reusable = quadratic && all(Lane::keepsFactor);
        Lane traced = lanes[0];
        if (traced.test.goal() == Goal.GAP) {
            Trace.note(Trace.Measure.GAP, traced.test.excess() / traced.sums.capped());
        } else {
            Trace.note(Trace.Measure.STEP, traced.search.size());
        }
    }

    private Loss giveUp(Loss loss) {
        for (Lane lane : lanes) {
            if (lane.isOpen() && lane.needsFirmness()) {
                lane.end(Ending.STALLED);
            }
        }
        return loss;
    }

    /**
     * Takes one polar step in some lanes without a line search, and leaves out the blocks of their undetermined states.
     *
     * @param moving the lanes to move; it keeps those that did
     */
    public void stepDetermined(Loss loss, Coverage[] coverage, boolean[] moving, Workers workers) {
        reusable = false;
        if (!begin(moving, Goal.ROUGH)) {
            Arrays.fill(moving, false);
            return;
        }
        iterate.u.clear();
        evaluate(loss);
        solve(true, false, workers);
        for (int k = 0; k < lanes.length; k++) {
            for (int state : coverage[k].undetermined()) {
                iterate.step.set(slot[state] & ~1, k, 0);
                iterate.step.set(slot[state] | 1, k, 0);
            }
        }
        iterate.measure();
        collect();
        for (int k = 0; k < lanes.length; k++) {
            double longest = LineSearch.longest(lanes[k].sums);
            moving[k] = lanes[k].isOpen() && longest > 0;
            iterate.setPath(k, moving[k] ? Math.min(1, longest) : 0, moving[k]);
            if (!moving[k]) {
                iterate.clearStep(k);
            }
        }
        iterate.advance();
    }

    /** The largest change of a state that a lane's last step would make at its whole length. */
    public double change(int lane) {
        return lanes[lane].sums.change();
    }

    /** Makes each lane's {@link #merit} the objective of a loss at the present state, and leaves the residuals without shifts. */
    public void score(Loss loss) {
        iterate.score(loss);
        collect();
    }

    /** Writes for some lanes what least squares would leave of the equations, linearised at the present state; NaN if one has no step left. */
    void predictLeastSquares(boolean[] wanted, double[] objectives, Workers workers) {
        iterate.assess(losses.leastSquares());
        collect();
        begin(wanted, Goal.CHI_SQUARE);
        for (Lane lane : lanes) {
            lane.prepare(losses.leastSquares(), true, false);
            lane.request.makeFinal();
        }
        solve(workers);
        reusable = false;
        iterate.probeGain();
        collect();
        for (int k = 0; k < lanes.length; k++) {
            objectives[k] = lanes[k].isOpen() ? lanes[k].sums.merit() - lanes[k].sums.slope(0) / 2 : Double.NaN;
        }
    }

    private void collect() {
        iterate.collect(sums, sizes);
        solver.complete(sums, sizes);
    }

    /** Says that the state or the rows have changed so much that the last factor is of no use. */
    public void discardFactor() {
        reusable = false;
    }

    /** Lets the next minimisation start from the multipliers that the iterate has, not from zero. */
    public void keepMultipliers() {
        keepsMultipliers = true;
    }

    public double merit(int lane) {
        return lanes[lane].sums.merit();
    }

    /** How the last minimisation that a lane took part in ended. */
    public Ending ending(int lane) {
        return lanes[lane].ending();
    }

    /** Those of a lane's frame so far. */
    public int iterations(int lane) {
        return lanes[lane].iterations();
    }

    /** Says what a lane's frame has had elsewhere. */
    public void setIterations(int lane, int spent) {
        lanes[lane].setIterations(spent);
    }

    private boolean anyOpen() {
        return !all(lane -> false);
    }

    /** Whether all open lanes pass a test. */
    private boolean all(Predicate<Lane> test) {
        for (Lane lane : lanes) {
            if (lane.isOpen() && !test.test(lane)) {
                return false;
            }
        }
        return true;
    }
}
