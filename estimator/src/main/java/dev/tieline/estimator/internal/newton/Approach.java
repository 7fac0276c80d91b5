package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.estimator.internal.problem.Evaluation;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.kernel.internal.cholesky.Factor;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Takes one frame a lane from its start to a minimum: where each lane starts, and the easier stages that come before {@link Newton}'s. One owner. */
final class Approach {
    private static final int MOST_RESUMPTIONS = 3;
    private static final int MOST_FACTORS = 4;

    /** By lane: whether x is a sound start for the next frame. */
    final boolean[] sound;

    /** By lane: the readings that are pulled in, on all hosts. */
    final double[] grossReadings;

    private final Problem problem;
    private final Backend backend;
    private final Readings readings;
    private final Iterate iterate;
    private final StepSolver steps;
    private final Newton newton;
    private final Descent[] lanes;
    private final Outcome outcome;

    /** By lane: whether x is too rough for the true equations. */
    private final boolean[] rough;

    /** By lane: whether x is the first guess of nonlinear equations, of which some states are undetermined. */
    private final boolean[] adrift;

    /** The missing rows with which the last factor was made. */
    private final int[][] factored;

    /** The states that the last frame left undetermined. */
    private final int[][] blank;

    /** For each lane, on how many hosts the undetermined states have changed, and on how many the missing rows. */
    private final double[] changes;

    /** Null where it does not apply; and whether its factor is of this group of frames. */
    private final @Nullable ConstantGain constantGain;

    private boolean sharing;

    /** Whether a single frame stands at the first guess. */
    private boolean atStart;

    Approach(Problem problem, Backend backend, Readings readings, Newton newton, Outcome outcome) {
        this.problem = problem;
        this.backend = backend;
        this.readings = readings;
        this.newton = newton;
        this.outcome = outcome;
        iterate = newton.iterate;
        steps = newton.solver;
        lanes = newton.lanes;
        sound = new boolean[lanes.length];
        grossReadings = new double[lanes.length];
        rough = new boolean[lanes.length];
        adrift = new boolean[lanes.length];
        factored = new int[lanes.length][0];
        blank = new int[lanes.length][0];
        changes = new double[2 * lanes.length];
        Evaluation evaluation = iterate.evaluation;
        boolean plain = problem.firm.length == 0
                && IntStream.range(0, problem.rows.count()).noneMatch(problem.equations::isJoined);
        constantGain = evaluation != null && plain ? new ConstantGain(problem, iterate, evaluation) : null;
    }

    /** Lets every lane start from the answer that a solver of one frame has just found, if that is sound, and through its gain. */
    void follow(Approach leader) {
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

    void forget() {
        Arrays.fill(sound, false);
        sharing = false;
    }

    /** Starts each lane from its direct solution, its last answer, or the first guess. */
    void begin(boolean pullIn) {
        Evaluation evaluation = iterate.evaluation;
        for (int k = 0; k < lanes.length; k++) {
            changes[2 * k] = Arrays.equals(blank[k], outcome.coverage[k].undetermined()) ? 0 : 1;
            changes[2 * k + 1] = Arrays.equals(factored[k], readings.missing[k]) ? 0 : 1;
            blank[k] = outcome.coverage[k].undetermined();
            factored[k] = readings.missing[k];
        }
        steps.sum(changes);
        for (int k = 0; k < lanes.length; k++) {
            boolean direct = !Double.isNaN(outcome.chiSquare[k]);
            boolean warm = sound[k]
                    && (evaluation == null
                            ? isDetermined(k)
                            : problem.equations.followsFrames() && changes[2 * k] == 0);
            restart(k, !direct && !warm);
            if (readings.gross[k].size() > 0 && pullIn) {
                readings.pullIn(k);
            } else {
                readings.gross[k].clear();
            }
            grossReadings[k] = readings.gross[k].size();
            if (changes[2 * k + 1] > 0) {
                newton.discardFactor();
            }
        }
        steps.sum(grossReadings);
        for (int k = 0; k < lanes.length; k++) {
            if (grossReadings[k] > 0 && evaluation == null) {
                restart(k, true);
            }
        }
    }

    private boolean isDetermined(int lane) {
        return outcome.coverage[lane].rank() >= problem.states();
    }

    void restart(int lane, boolean cold) {
        if (cold) {
            iterate.x.setLane(lane, problem.start);
            newton.discardFactor();
        }
        Evaluation evaluation = iterate.evaluation;
        atStart = cold && lanes.length == 1 && problem.equations.followsFrames();
        adrift[lane] = cold && problem.equations.followsFrames() && !isDetermined(lane);
        // Even from the last frame's answer, a step that turns voltages far breaks firm rows at their full weight.
        rough[lane] = evaluation != null
                && (evaluation.begin(lane, readings.frames[lane], cold, iterate.x, readings.z) || problem.anyFirm);
    }

    /**
     * Tries a single frame's least squares through the factor that showed it observable, and a few fresher ones. That saves all
     * that Newton's method must prepare. Unless it arrives, the frame is back at its start.
     */
    private boolean followFromStart(ConstantGain steady, Loss loss, Descent.Goal goal, Run run) {
        Factor factor = backend.startGain(readings.missing[0]);
        if (factor == null) {
            return false;
        }
        int spent = lanes[0].iterations;
        steady.linearisedAt(problem.start);
        for (int left = MOST_FACTORS; factor != null; left--) {
            steady.follow(factor, lanes, goal, left > 0, run);
            if (!lanes[0].open || left == 0) {
                break;
            }
            iterate.use(loss);
            iterate.evaluate(false);
            steady.linearisedAt(iterate.x.array());
            backend.shareGain(iterate.jacobian.values().array(), readings.missing[0]);
            factor = backend.sharedGain(readings.missing);
        }
        Evaluation evaluation = Objects.requireNonNull(iterate.evaluation);
        if (!lanes[0].open && evaluation.isPlausible(0, iterate.x)) {
            return true;
        }
        lanes[0].open = true;
        lanes[0].iterations = spent;
        restart(0, true);
        atStart = false;
        evaluation.settle(0, iterate.x, readings.z);
        return false;
    }

    /** Minimises a loss in the open lanes, and first a simpler one in those that are far from it. */
    void minimise(Loss loss, Descent.Goal goal, Run run) {
        boolean untouched = atStart && lanes[0].open && !rough[0];
        atStart = false;
        boolean anyRough = false;
        boolean anyAdrift = false;
        for (int k = 0; k < lanes.length; k++) {
            lanes[k].limit = problem.settings.maxIterations();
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
        if (constantGain != null
                && loss.isLeastSquares
                && untouched
                && followFromStart(constantGain, loss, goal, run)) {
            newton.adopt();
            return;
        }
        Factor shared = sharing && loss.isLeastSquares ? backend.sharedGain(readings.missing) : null;
        if (constantGain != null && shared != null) {
            constantGain.follow(shared, lanes, goal, false, run);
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
}
