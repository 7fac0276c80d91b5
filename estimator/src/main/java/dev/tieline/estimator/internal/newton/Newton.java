package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Coverage;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.estimator.internal.problem.Evaluation;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.estimator.internal.problem.Trace;
import dev.tieline.kernel.internal.simd.LossLoops;
import dev.tieline.kernel.internal.simd.PhasorLoops;
import java.util.Arrays;
import java.util.stream.Stream;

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
 * For least squares this is Gauss-Newton. Constraints, limits and absolute values shift their residuals by u between steps,
 * which is the method of multipliers. It allocates nothing, and has one owner.
 */
final class Newton {
    /** The steps for which firm rows may come nearer slowly before their penalty is raised. */
    private static final int PATIENCE = 2;

    /** Beside exact rows, a step up to this size is taken in a straight line, along which zero injections stay met. */
    private static final double STRAIGHT = 0.1;

    private static final int MOST_ORIENTING_STEPS = 4;

    /** CHANGE, GROWTH and TURN. */
    private static final int SIZES = 3;

    final Descent[] lanes;
    private final int[] slot;
    final Iterate iterate;
    final StepSolver solver;

    /** The sums of each lane, and the sizes of its step, over all hosts. */
    private final double[] sums;

    private final double[] sizes;

    /** Whether the solver's factor is that of least squares near the present state. */
    private boolean reusable;

    /** Whether the residuals are those of the present state, and whether the sums are too. */
    private boolean ran;

    private boolean summed;
    private boolean keepsMultipliers;

    /** Whether any host has exact rows, and limits. */
    private final boolean constrained;

    private final boolean limited;

    Newton(Problem problem, Iterate iterate, StepSolver solver) {
        this.iterate = iterate;
        this.solver = solver;
        slot = problem.arrangement.slot();
        boolean exact = Arrays.stream(problem.firm).anyMatch(row -> problem.rows.sense()[row] == Rows.Sense.EXACT);
        double[] noise = {problem.noise * problem.noise, problem.hasLimits ? 1 : 0, exact ? 1 : 0};
        solver.sum(noise);
        constrained = noise[2] > 0;
        limited = noise[1] > 0;
        lanes = Stream.generate(() -> new Descent(problem, Math.sqrt(noise[0])))
                .limit(iterate.x.simd().lanes())
                .toArray(Descent[]::new);
        sums = new double[lanes.length * LossLoops.SUMS];
        sizes = new double[lanes.length * SIZES];
    }

    /** Says that the state or the rows have changed so much that the last factor is of no use. */
    void discardFactor() {
        reusable = false;
    }

    /** Lets the next minimisation start from the multipliers that the iterate has, not from zero. */
    void keepMultipliers() {
        keepsMultipliers = true;
    }

    /** Says that the residuals and merits are those of the present state, though another solver found them. */
    void adopt() {
        ran = true;
        summed = false;
    }

    /** Moves the open lanes to the minimum, and closes them. The residuals are then those of the last state, and may be shifted. */
    void minimise(Loss first, Descent.Goal goal, Run run) {
        for (Descent lane : lanes) {
            lane.begin(goal);
        }
        boolean warm = keepsMultipliers;
        keepsMultipliers = false;
        ran = anyOpen();
        summed = true;
        if (!ran) {
            return;
        }
        iterate.use(first);
        if (!warm) {
            iterate.u.clear();
        }

        iterate.evaluate(false);
        collect();
        boolean quadratic = first.isLeastSquares && !limited;
        for (int slow = 0, raised = 0; anyOpen(); ) {
            run.check();
            boolean fresh = !(quadratic && reusable);
            step(fresh, run);
            Loss loss = iterate.loss();
            boolean weak = false;
            boolean ready = true;
            reusable = quadratic;
            for (Descent lane : lanes) {
                if (lane.open) {
                    lane.judge(loss, fresh, quadratic, solver.leniency());
                }
                if (lane.open && solver.hasSuccessor() && lane.isHopeless(loss)) {
                    lane.end(Ending.STALLED);
                }
                reusable &= !lane.open || lane.keepsFactor();
                weak |= lane.open && lane.needsFirmness(solver.leniency());
                ready &= !lane.open || lane.needsShift();
            }
            Trace.note(
                    goal == Descent.Goal.GAP ? Trace.Measure.GAP : Trace.Measure.STEP,
                    goal == Descent.Goal.GAP ? lanes[0].excess / lanes[0].capped : lanes[0].size);
            if (loss.shifting != null
                    && goal != Descent.Goal.ROUGH
                    && anyOpen()
                    && (ready || loss.method != Method.LAV)) {
                slow = weak ? slow + 1 : 0;
                if (slow > PATIENCE) {
                    slow = 0;
                    loss = raised++ < solver.headroom() ? loss.firmer() : giveUp(loss);
                    reusable = false;
                }
                iterate.use(loss.sharper());
                iterate.shift();
                collect();
            }
        }
        reusable &= goal != Descent.Goal.ROUGH && iterate.loss().equals(first);
    }

    /**
     * Takes the open lanes' determined states most of the way from the first guess, and the undetermined ones along with them.
     * Left behind, those would draw flows that no grid has. It closes the lanes.
     */
    void orient(Loss loss, Evaluation evaluation, Coverage[] coverage, Run run) {
        for (Descent lane : lanes) {
            lane.begin(Descent.Goal.ROUGH);
        }
        iterate.use(loss);
        for (int steps = 1; anyOpen(); steps++) {
            iterate.u.clear();
            iterate.evaluate(false);
            collect();
            for (Descent lane : lanes) {
                lane.request(loss);
            }
            iterate.weigh();
            solver.solve(true, lanes, run);
            for (int k = 0; k < lanes.length; k++) {
                for (int state : coverage[k].undetermined()) {
                    iterate.step.set(slot[state] & ~1, k, 0);
                    iterate.step.set(slot[state] | 1, k, 0);
                }
            }
            iterate.measure();
            collect();
            for (int k = 0; k < lanes.length; k++) {
                double reach = Descent.reach(size(PhasorLoops.GROWTH, k), size(PhasorLoops.TURN, k));
                lanes[k].open &= reach > 0;
                iterate.path.set(0, k, lanes[k].open ? Math.min(1, reach) : 0);
                iterate.path.set(1, k, lanes[k].open ? 1 : 0);
                if (!lanes[k].open) {
                    iterate.step.setLane(k, new double[iterate.step.length()]);
                }
            }
            iterate.advance();
            for (int k = 0; k < lanes.length; k++) {
                if (lanes[k].open) {
                    evaluation.interpolate(k, coverage[k].undetermined(), iterate.x);
                }
                lanes[k].open &= steps < MOST_ORIENTING_STEPS
                        && lanes[k].iterations < lanes[k].limit
                        && size(PhasorLoops.CHANGE, k) > STRAIGHT;
            }
        }
        reusable = false;
    }

    private Loss giveUp(Loss loss) {
        for (Descent lane : lanes) {
            if (lane.open && lane.needsFirmness(solver.leniency())) {
                lane.end(Ending.STALLED);
            }
        }
        return loss;
    }

    private void step(boolean fresh, Run run) {
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].request(iterate.loss());
            iterate.trust.set(0, k, lanes[k].trust());
        }
        iterate.weigh();
        solver.solve(fresh, lanes, run);
        iterate.probe();
        collect();
        for (int k = 0, at = 0; k < lanes.length; k++, at += LossLoops.SUMS) {
            if (lanes[k].open) {
                lanes[k].aim(
                        sums, at, size(PhasorLoops.CHANGE, k), size(PhasorLoops.GROWTH, k), size(PhasorLoops.TURN, k));
            }
            if (!Double.isFinite(size(PhasorLoops.CHANGE, k))) {
                iterate.step.setLane(k, new double[iterate.step.length()]);
            }
        }
        for (boolean accepted = false; !accepted; ) {
            for (int k = 0; k < lanes.length; k++) {
                iterate.path.set(0, k, lanes[k].open ? lanes[k].length : 0);
                iterate.path.set(
                        1, k, lanes[k].open && !iterate.isBent() && (!constrained || lanes[k].size > STRAIGHT) ? 1 : 0);
            }
            iterate.advance();
            iterate.evaluate(true);
            collect();
            accepted = true;
            for (Descent lane : lanes) {
                accepted &= !lane.open || lane.accepts();
            }
        }
    }

    /** Sets each lane's merit to the objective of a loss at the present state, and leaves the residuals without shifts. */
    void score(Loss loss, boolean evaluated) {
        iterate.use(loss);
        if (!evaluated || !ran || loss.shifting != null) {
            iterate.evaluate(false);
        }
        if (loss.shifting != null) {
            iterate.score();
        }
        if (summed || !evaluated) {
            collect();
        }
    }

    /** Sets each open lane's merit to what least squares would leave of the linearised equations, and closes it. */
    void predictLeastSquares(Loss leastSquares, Run run) {
        iterate.use(leastSquares);
        iterate.evaluate(false);
        collect();
        for (Descent lane : lanes) {
            lane.begin(Descent.Goal.CHI_SQUARE);
            lane.request(leastSquares);
            lane.allowedMismatch = Descent.CHI_SQUARE_SHARE * Math.max(lane.merit, 1e-3) / 10;
        }
        iterate.weigh();
        solver.solve(true, lanes, run);
        reusable = false;
        iterate.probe();
        collect();
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].merit =
                    lanes[k].open ? lanes[k].merit - sums[k * LossLoops.SUMS + LossLoops.SLOPE] / 2 : Double.NaN;
            lanes[k].open = false;
        }
        iterate.step.clear();
    }

    private void collect() {
        for (int k = 0, at = 0; k < lanes.length; k++) {
            for (int which = 0; which < LossLoops.SUMS; which++) {
                sums[at++] = iterate.sum(which, k);
            }
            for (int which = 0; which < SIZES; which++) {
                sizes[k * SIZES + which] = iterate.largest(which, k);
            }
        }
        solver.reduce(sums, sizes);
        for (int k = 0, at = 0; k < lanes.length; k++, at += LossLoops.SUMS) {
            lanes[k].merit = sums[at + LossLoops.MERIT];
            lanes[k].capped = sums[at + LossLoops.CAPPED];
            lanes[k].smoothing = sums[at + LossLoops.SMOOTHING];
            lanes[k].unmet = sums[at + LossLoops.UNMET];
            lanes[k].violation = sums[at + LossLoops.VIOLATION];
        }
    }

    private double size(int which, int lane) {
        return sizes[lane * SIZES + which];
    }

    boolean anyOpen() {
        for (Descent lane : lanes) {
            if (lane.open) {
                return true;
            }
        }
        return false;
    }
}
