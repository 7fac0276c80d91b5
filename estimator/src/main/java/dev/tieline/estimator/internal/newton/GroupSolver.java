package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.baddata.LargestResidual;
import dev.tieline.estimator.internal.baddata.ResidualTest;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Estimates one frame a lane, by any method: each is a sequence of minimisations by {@link Newton}. Least squares comes first,
 * for chi-square and as a start. For frames without gaps or gross readings, least squares and Huber allocate nothing. One owner.
 */
public final class GroupSolver {

    /** What reweighting leaves of a bad reading's threshold. */
    private static final double REMNANT = 0.02;

    /** Chi-square of up to this many times its degrees of freedom is taken for noise. */
    private static final double CLEAN = 1.2;

    /** The turns of soft thresholding, and the length of each; any length below 2 lowers the loss. */
    private static final int TURNS = 5;

    private static final double RELAXATION = 1.4;

    private static final int MOST_REWEIGHTINGS = 30;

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

    private final Approach approach;

    /** Work space for a number by lane that all hosts sum. */
    private final double[] summed;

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
        approach = new Approach(problem, backend, readings, newton, outcome);
        summed = new double[lanes.length];
    }

    /** Lets every lane start from the answer that a solver of one frame has just found, if that is sound, and through its gain. */
    public void follow(GroupSolver leader) {
        approach.follow(leader.approach);
    }

    /** Makes the next frames start afresh, so that their results do not depend on the last ones. */
    public void forget() {
        approach.forget();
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
        boolean direct = backend.leastSquares(readings, outcome.chiSquare);
        if (direct) {
            forget();
        }
        approach.begin(pullIn);
        if (settings.method() == Method.WLS) {
            leastSquares(run);
        } else {
            startRobustly(run);
            robust(direct, run);
        }
        for (int k = 0; k < lanes.length; k++) {
            boolean overflowed = Double.isNaN(outcome.objective[k])
                    || (settings.method() == Method.WLS && Double.isInfinite(outcome.objective[k]));
            outcome.ending[k] = overflowed ? Ending.NUMERICAL : outcome.ending[k];
            outcome.iterations[k] = lanes[k].iterations;
            approach.sound[k] = outcome.answered[k]
                    && outcome.ending[k] == Ending.CONVERGED
                    && (iterate.evaluation == null || iterate.evaluation.isPlausible(k, iterate.x));
        }
    }

    private void minimiseAll(Loss loss, Descent.Goal goal, Run run) {
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].open = outcome.answered[k];
        }
        approach.minimise(loss, goal, run);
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
            lanes[k].open = outcome.answered[k] && Double.isNaN(outcome.chiSquare[k]) && approach.grossReadings[k] == 0;
        }
        if (!newton.anyOpen()) {
            return;
        }
        Loss loss = problem.leastSquares.get();
        approach.minimise(loss, Descent.Goal.CHI_SQUARE, run);
        newton.score(loss, true);
        for (int k = 0; k < lanes.length; k++) {
            boolean converged = lanes[k].ending == Ending.CONVERGED;
            outcome.chiSquare[k] = lanes[k].wanted && converged ? 2 * lanes[k].merit : outcome.chiSquare[k];
            if (lanes[k].wanted
                    && iterate.evaluation != null
                    && lanes[k].iterations < settings.maxIterations()
                    && !(converged && iterate.evaluation.isPlausible(k, iterate.x))) {
                approach.restart(k, true);
            }
        }
    }

    /** Whether every lane has a direct solution that leaves little more than noise. */
    private boolean looksClean() {
        for (int k = 0; k < lanes.length; k++) {
            if (!(outcome.chiSquare[k] <= CLEAN * outcome.degreesOfFreedom(k)) || approach.grossReadings[k] > 0) {
                return false;
            }
        }
        return true;
    }

    /** The paper's least squares and soft thresholding in turn. With no gross error, a few turns leave Newton's method little but the proof. */
    private void threshold(Loss loss) {
        iterate.use(loss);
        for (int turn = 1; turn <= TURNS; turn++) {
            iterate.weigh();
            backend.correct(iterate.u, RELAXATION);
        }
        iterate.weigh();
        newton.keepMultipliers();
    }

    private void robust(boolean direct, Run run) {
        Loss loss = problem.robust.get();
        if (direct && loss.shifting == null && looksClean()) {
            threshold(loss);
        }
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
                outcome.chiSquare[k] = Double.isNaN(lanes[k].merit) && approach.grossReadings[k] > 0
                        ? Double.POSITIVE_INFINITY
                        : 2 * lanes[k].merit;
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
            summed[k] = readings.grossLoss(k, loss);
        }
        steps.sum(summed);
        for (int k = 0; k < lanes.length; k++) {
            outcome.objective[k] = lanes[k].merit + summed[k];
        }
    }

    /**
     * Whether a linear model has fitted a reading that was pulled in, so that the frames must be solved as they are. A
     * nonlinear one has no state that large, and is said to have stalled.
     */
    private boolean followsGrossReading() {
        for (int k = 0; k < lanes.length; k++) {
            summed[k] = outcome.answered[k] && readings.fitsGross(k, iterate.r) ? 1 : 0;
        }
        steps.sum(summed);
        boolean any = false;
        for (int k = 0; k < lanes.length; k++) {
            any |= summed[k] > 0;
            outcome.ending[k] = summed[k] > 0 ? Ending.STALLED : outcome.ending[k];
        }
        return any && iterate.evaluation == null;
    }
}
