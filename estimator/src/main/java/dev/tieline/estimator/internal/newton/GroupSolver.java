package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.baddata.LargestResidual;
import dev.tieline.estimator.internal.baddata.ResidualTest;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.estimator.internal.problem.Evaluation;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Estimates one frame a lane, by any method: each is a sequence of minimisations by {@link Newton}. Least squares comes first,
 * for chi-square and as a start. For frames without gaps or gross readings, least squares and Huber allocate nothing. One owner.
 */
public final class GroupSolver {

    /** What reweighting leaves of a bad reading's threshold. */
    private static final double REMNANT = 0.02;

    private static final int MOST_REWEIGHTINGS = 30;
    private static final int MOST_RESUMPTIONS = 3;
    private static final int MOST_RESIDUAL_TESTS = 20;

    public final Outcome outcome;
    private final Problem problem;
    private final Settings settings;
    private final Backend backend;
    private final Readings readings;
    private final Iterate iterate;
    private final StepSolver steps;
    private final Newton newton;
    private final Descent[] lanes;
    private final ResidualTest test;

    /** By lane: whether x is a sound start; whether it is too rough for the true equations; and a number for all hosts to sum. */
    private final boolean[] sound;

    private final boolean[] rough;

    /** By lane: whether x is the first guess of nonlinear equations, of which some states are undetermined. */
    private final boolean[] adrift;

    private final double[] flags;

    /** The missing rows with which the last factor was made. */
    private final int[][] factored;

    /** The states that the last frame left undetermined. */
    private final int[][] blank;

    /** Null where it does not apply; and whether its factor is of this group of frames. */
    private final @Nullable ConstantGain constantGain;

    private boolean sharing;

    public GroupSolver(Problem problem, Backend backend) {
        this.problem = problem;
        this.backend = backend;
        settings = problem.settings;
        Simd simd = backend.x().simd();
        readings = new Readings(problem, simd.allocate(problem.rows.count()));
        iterate = new Iterate(problem, readings, backend.x(), backend.r());
        steps = backend.steps(iterate);
        newton = new Newton(problem, iterate, steps);
        lanes = newton.lanes;
        outcome = new Outcome(problem, readings, iterate.x, iterate.r);
        test = new ResidualTest(problem.rows, settings);
        sound = new boolean[lanes.length];
        rough = new boolean[lanes.length];
        adrift = new boolean[lanes.length];
        flags = new double[lanes.length];
        factored = new int[lanes.length][0];
        blank = new int[lanes.length][0];
        Evaluation evaluation = iterate.evaluation;
        boolean plain = problem.firm.length == 0
                && lanes.length > 1
                && IntStream.range(0, problem.rows.count()).noneMatch(problem.equations::isJoined);
        constantGain = evaluation != null && plain ? new ConstantGain(problem, iterate, evaluation) : null;
    }

    /** Lets every lane start from the answer that a solver of one frame has just found, if that is sound, and through its gain. */
    public void follow(GroupSolver leader) {
        Arrays.fill(sound, leader.sound[0]);
        Arrays.fill(blank, leader.blank[0]);
        if (leader.sound[0]) {
            iterate.x.broadcast(leader.iterate.x.array());
        }
        sharing = constantGain != null && leader.sound[0];
        if (sharing && constantGain != null) {
            constantGain.linearisedAt(leader.iterate.x.array());
            backend.shareGain(leader.iterate.jacobian.values().array(), leader.readings.missing[0]);
        }
        newton.discardFactor();
    }

    /** Makes the next frames start afresh, so that their results do not depend on the last ones. */
    public void forget() {
        Arrays.fill(sound, false);
        sharing = false;
    }

    /**
     * Estimates some frames into the outcome.
     *
     * @param spent for each of them, the iterations that it has had; or -1 to leave it out
     */
    public void solve(double[][] frames, int first, int count, int[] spent, Run run) {
        iterate.use(run.parallel(problem.rows.count()));
        solve(frames, first, count, spent, true, run);
        if (followsGrossReading()) {
            forget();
            solve(frames, first, count, spent, false, run);
        }
    }

    private void solve(double[][] frames, int first, int count, int[] spent, boolean pullIn, Run run) {
        readings.load(frames, first, count);
        outcome.rivals.clear();
        for (int k = 0; k < lanes.length; k++) {
            outcome.cover(k, backend.cover(k, readings.missing[k], run));
            outcome.answered[k] = k < count && spent[k] >= 0 && backend.accepts(outcome.coverage[k]);
            lanes[k].iterations = Math.max(0, spent[k]);
        }
        if (backend.leastSquares(readings, outcome.chiSquare)) {
            forget();
        }
        begin(pullIn);
        if (settings.method() == Method.WLS) {
            leastSquares(run);
        } else {
            startRobustly(run);
            robust(run);
        }
        for (int k = 0; k < lanes.length; k++) {
            boolean overflowed = Double.isNaN(outcome.objective[k])
                    || (settings.method() == Method.WLS && Double.isInfinite(outcome.objective[k]));
            outcome.ending[k] = overflowed ? Ending.NUMERICAL : outcome.ending[k];
            outcome.iterations[k] = lanes[k].iterations;
            sound[k] = outcome.answered[k]
                    && outcome.ending[k] == Ending.CONVERGED
                    && (iterate.evaluation == null || iterate.evaluation.isPlausible(k, iterate.x));
        }
    }

    /** Starts each lane from its direct solution, its last answer, or the first guess. */
    private void begin(boolean pullIn) {
        Evaluation evaluation = iterate.evaluation;
        for (int k = 0; k < lanes.length; k++) {
            boolean direct = !Double.isNaN(outcome.chiSquare[k]);
            boolean warm = sound[k]
                    && (evaluation == null
                            ? outcome.coverage[k].undetermined().length == 0
                            : problem.equations.followsFrames()
                                    && Arrays.equals(blank[k], outcome.coverage[k].undetermined()));
            blank[k] = outcome.coverage[k].undetermined();
            restart(k, !direct && !warm);
            if (readings.gross[k].size() > 0 && pullIn) {
                readings.pullIn(k);
            } else {
                readings.gross[k].clear();
            }
            flags[k] = readings.gross[k].size();
            if (!Arrays.equals(factored[k], readings.missing[k])) {
                factored[k] = readings.missing[k];
                newton.discardFactor();
            }
        }
        steps.sum(flags);
        for (int k = 0; k < lanes.length; k++) {
            if (flags[k] > 0 && evaluation == null) {
                restart(k, true);
            }
        }
    }

    private void restart(int lane, boolean cold) {
        if (cold) {
            iterate.x.setLane(lane, problem.start);
            newton.discardFactor();
        }
        Evaluation evaluation = iterate.evaluation;
        adrift[lane] = cold && problem.equations.followsFrames() && outcome.coverage[lane].undetermined().length > 0;
        rough[lane] = evaluation != null
                && (evaluation.begin(lane, readings.frames[lane], cold, iterate.x, readings.z)
                        || (cold && problem.firm.length > 0));
    }

    /** Minimises a loss in the open lanes, and first a simpler one in those that are far from it. */
    private void minimise(Loss loss, Descent.Goal goal, Run run) {
        boolean anyRough = false;
        boolean anyAdrift = false;
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].limit = settings.maxIterations();
            lanes[k].wanted = lanes[k].open;
            anyRough |= lanes[k].open && rough[k];
            anyAdrift |= lanes[k].open && adrift[k];
        }
        Evaluation evaluation = iterate.evaluation;
        if (evaluation != null && anyAdrift) {
            for (int k = 0; k < lanes.length; k++) {
                lanes[k].open &= adrift[k];
                adrift[k] &= !lanes[k].wanted;
            }
            readings.mask.findIn(readings.z);
            newton.orient(loss.soft(), evaluation, outcome.coverage, run);
        }
        if (evaluation != null && anyRough) {
            for (int k = 0; k < lanes.length; k++) {
                lanes[k].open = lanes[k].wanted && rough[k];
            }
            readings.mask.findIn(readings.z);
            newton.minimise(loss.soft(), Descent.Goal.ROUGH, run);
        }
        for (int k = 0; evaluation != null && k < lanes.length; k++) {
            lanes[k].open = lanes[k].wanted;
            if (lanes[k].open) {
                evaluation.settle(k, iterate.x, readings.z);
                rough[k] = false;
            }
        }
        if (evaluation != null) {
            readings.mask.findIn(readings.z);
        }
        Factor shared = sharing && loss.isLeastSquares ? backend.sharedGain(readings.missing) : null;
        if (constantGain != null && shared != null) {
            constantGain.follow(shared, lanes, goal, run);
            if (!newton.anyOpen()) {
                newton.adopt();
                return;
            }
            sharing = false;
        }
        newton.minimise(loss, goal, run);
        // A current that is drawn to zero stalls at its angle's singularity, and must change its form.
        for (int again = 0;
                evaluation != null
                        && !steps.hasSuccessor()
                        && lanes[0].wanted
                        && lanes[0].ending == Ending.STALLED
                        && again < MOST_RESUMPTIONS;
                again++) {
            evaluation.settle(0, iterate.x, readings.z);
            lanes[0].open = true;
            newton.minimise(loss, goal, run);
        }
    }

    private void minimiseAll(Loss loss, Descent.Goal goal, Run run) {
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].open = outcome.answered[k];
        }
        minimise(loss, goal, run);
        for (int k = 0; k < lanes.length; k++) {
            outcome.ending[k] = lanes[k].ending;
        }
    }

    private void leastSquares(Run run) {
        minimiseAll(problem.leastSquares.get(), Descent.Goal.STATE, run);
        conclude(problem.leastSquares.get(), true);
        for (int k = 0; k < lanes.length; k++) {
            outcome.chiSquare[k] = outcome.ending[k] == Ending.CONVERGED ? 2 * outcome.objective[k] : Double.NaN;
        }
    }

    /** Finds chi-square where it is not known yet. A gross error can lead least squares astray; such a lane starts afresh. */
    private void startRobustly(Run run) {
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].open = outcome.answered[k] && Double.isNaN(outcome.chiSquare[k]) && flags[k] == 0;
        }
        if (!newton.anyOpen()) {
            return;
        }
        Loss loss = problem.leastSquares.get();
        minimise(loss, Descent.Goal.CHI_SQUARE, run);
        newton.score(loss, true);
        for (int k = 0; k < lanes.length; k++) {
            boolean converged = lanes[k].ending == Ending.CONVERGED;
            outcome.chiSquare[k] = lanes[k].wanted && converged ? 2 * lanes[k].merit : outcome.chiSquare[k];
            if (lanes[k].wanted
                    && iterate.evaluation != null
                    && lanes[k].iterations < settings.maxIterations()
                    && !(converged && iterate.evaluation.isPlausible(k, iterate.x))) {
                restart(k, true);
            }
        }
    }

    private void robust(Run run) {
        Loss loss = problem.robust.get();
        minimiseAll(loss, Descent.Goal.GAP, run);
        if (settings.method() == Method.REWEIGHTED) {
            loss = reweight(loss, run);
        }
        boolean moved = predictChiSquare(run);
        if (settings.method() == Method.LNR) {
            removeBadReadings(run);
        } else {
            conclude(loss, !moved);
        }
    }

    /** Takes chi-square from the linearised equations where least squares gave none, and says whether it had to. */
    private boolean predictChiSquare(Run run) {
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].open =
                    outcome.answered[k] && Double.isNaN(outcome.chiSquare[k]) && outcome.ending[k] == Ending.CONVERGED;
            lanes[k].wanted = lanes[k].open && lanes[k].iterations < lanes[k].limit;
        }
        if (!newton.anyOpen()) {
            return false;
        }
        readings.swapGross();
        newton.predictLeastSquares(problem.leastSquares.get(), run);
        readings.swapGross();
        for (int k = 0; k < lanes.length; k++) {
            if (lanes[k].wanted) {
                outcome.chiSquare[k] =
                        Double.isNaN(lanes[k].merit) && flags[k] > 0 ? Double.POSITIVE_INFINITY : 2 * lanes[k].merit;
            }
        }
        return true;
    }

    /**
     * Reweighted l1 for the capped penalty: an outlier that is judged bad costs next to nothing more, so it stops pulling on
     * the state. Noise keeps its weight, and two readings that share the blame keep equal ones. One frame at a time.
     */
    private Loss reweight(Loss huber, Run run) {
        Loss last = huber;
        int[] discounted = {};
        for (int round = 0;
                outcome.answered[0] && outcome.ending[0] == Ending.CONVERGED && round < MOST_REWEIGHTINGS;
                round++) {
            newton.score(last, true);
            test.apply(iterate.r, outcome.bad);
            if (outcome.bad[0].holds(discounted)) {
                break;
            }
            discounted = outcome.bad[0].toArray();
            last = huber.discounting(discounted, REMNANT);
            minimiseAll(last, Descent.Goal.GAP, run);
        }
        return last;
    }

    /** From the robust state, tests the normalised residuals and solves least squares in turn, until the test moves no reading. */
    private void removeBadReadings(Run run) {
        Loss loss = problem.leastSquares.get();
        LargestResidual residuals = backend.largestResidual();
        Map<Integer, List<Integer>> removed = outcome.rivals;
        double[] z = readings.z.array();
        double[] all = z.clone();
        for (int round = 0; outcome.answered[0]; round++) {
            readings.mask.findIn(readings.z);
            newton.score(loss, false);
            if (round == MOST_RESIDUAL_TESTS || (round > 0 && outcome.ending[0] != Ending.CONVERGED)) {
                break;
            }
            if (iterate.jacobian.varies()) {
                residuals.linearise(iterate.jacobian.values().array());
            }
            if (!residuals.revise(
                            iterate.x.array(),
                            IntStream.range(0, z.length)
                                    .mapToDouble(i -> Double.isNaN(z[i]) ? Double.NaN : iterate.r.get(i, 0))
                                    .toArray(),
                            outcome.coverage[0],
                            removed,
                            run)
                    && round > 0) {
                break;
            }
            removed.keySet().forEach(row -> z[row] = Double.NaN);
            readings.mask.findIn(readings.z);
            newton.discardFactor();
            minimiseAll(loss, Descent.Goal.STATE, run);
            newton.score(loss, false);
            outcome.objective[0] = lanes[0].merit;
            removed.keySet().forEach(row -> z[row] = all[row]);
        }
        finish();
        newton.discardFactor();
        outcome.bad[0].clear();
        removed.keySet().forEach(outcome.bad[0]::add);
    }

    private void finish() {
        for (int k = 0; iterate.evaluation != null && k < lanes.length; k++) {
            outcome.counted[k] -= iterate.evaluation.finish(k, iterate.x, readings.z);
        }
    }

    private void conclude(Loss loss, boolean evaluated) {
        newton.score(loss, evaluated);
        finish();
        test.apply(iterate.r, outcome.bad);
        for (int k = 0; k < lanes.length; k++) {
            flags[k] = readings.grossLoss(k, loss);
        }
        steps.sum(flags);
        for (int k = 0; k < lanes.length; k++) {
            outcome.objective[k] = lanes[k].merit + flags[k];
        }
    }

    /**
     * Whether a linear model has fitted a reading that was pulled in, so that the frames must be solved as they are. A
     * nonlinear one has no state that large, and is said to have stalled.
     */
    private boolean followsGrossReading() {
        for (int k = 0; k < lanes.length; k++) {
            flags[k] = outcome.answered[k] && readings.fitsGross(k, iterate.r) ? 1 : 0;
        }
        steps.sum(flags);
        boolean any = false;
        for (int k = 0; k < lanes.length; k++) {
            any |= flags[k] > 0;
            outcome.ending[k] = flags[k] > 0 ? Ending.STALLED : outcome.ending[k];
        }
        return any && iterate.evaluation == null;
    }
}
