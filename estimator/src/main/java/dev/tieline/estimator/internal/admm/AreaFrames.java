package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.Group;
import dev.tieline.kernel.internal.newton.Iterate;
import dev.tieline.kernel.internal.newton.Newton;
import dev.tieline.kernel.internal.newton.Outcome;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.newton.Readings;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Losses;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;

/**
 * Takes frames that lack the same readings through Newton's method by areas, one a lane. For linear equations least squares comes first: the areas' penalties
 * are tuned for it, and it gives chi-square. Each call is a meeting point of all hosts, whose order is part of the protocol. One owner.
 */
final class AreaFrames {
    final Outcome outcome;
    private final HostedAreas hosted;
    private final Problem problem;
    private final Group group;
    private final AreaSteps steps;

    /** By lane: whether its state is a sound start for the next frame, and the missing rows and undetermined states of its last. */
    private final boolean[] sound;

    private final int[][] lastMissing;
    private final int[][] lastUndetermined;
    private final boolean[] wanted;

    AreaFrames(HostedAreas hosted, Problem problem, Losses losses, Simd simd) {
        this.hosted = hosted;
        this.problem = problem;
        Readings readings = new Readings(problem, simd.allocate(problem.rows.count()));
        Iterate iterate = new Iterate(
                problem,
                losses.chosen(),
                readings,
                simd.allocate(problem.start.length),
                simd.allocate(problem.rows.count()),
                null);
        steps = new AreaSteps(hosted, iterate);
        group = new Group(problem, readings, new Newton(problem, losses, iterate, steps));
        outcome = group.outcome;
        sound = new boolean[simd.lanes()];
        lastMissing = new int[simd.lanes()][0];
        lastUndetermined = new int[simd.lanes()][0];
        wanted = new boolean[simd.lanes()];
    }

    /** Makes the next frames start afresh. */
    void forget() {
        Arrays.fill(sound, false);
    }

    /** Estimates some frames, each of which has had so many iterations, into the outcome. */
    void solve(double[][] frames, int first, int count, int spent, Workers workers) {
        solve(frames, first, count, spent, true, workers);
        if (group.followsGrossReading()) {
            forget();
            solve(frames, first, count, spent, false, workers);
        }
    }

    private void solve(double[][] frames, int first, int count, int spent, boolean pullIn, Workers workers) {
        group.load(frames, first, count, Ints.filled(sound.length, spent), workers);
        hosted.adopt(row -> Arrays.binarySearch(group.readings.missing[0], row) < 0, workers);
        hosted.consensus.reset();
        Coverage coverage = new Coverage(hosted.rank, hosted.blank(), new int[0], 0);
        for (int k = 0; k < sound.length; k++) {
            outcome.cover(k, coverage);
            outcome.answered[k] = k < count;
        }
        steps.begin(coverage);
        begin(coverage);
        group.pullIn(pullIn);
        Loss loss = group.newton.losses.chosen();
        if (problem.options.isRobust()) {
            if (problem.equations.isLinear() || hosted.communicator.isFirstVersion()) {
                startRobustly(workers);
            }
            group.minimise(loss, Goal.GAP, outcome.answered, workers);
            group.start.restore(outcome.answered);
            group.predictChiSquare(workers);
        } else {
            group.minimise(loss, Goal.STATE, outcome.answered, workers);
        }
        group.conclude(loss);
        group.close();
        for (int k = 0; k < sound.length; k++) {
            sound[k] = group.isSound(k);
        }
    }

    /** Starts each lane from its last answer, or from the first guess. */
    private void begin(Coverage coverage) {
        // For each lane, on how many hosts the undetermined states have changed, and on how many the missing rows.
        double[] changes = new double[2 * sound.length];
        for (int k = 0; k < sound.length; k++) {
            changes[2 * k] = Arrays.equals(lastUndetermined[k], coverage.undetermined()) ? 0 : 1;
            changes[2 * k + 1] = Arrays.equals(lastMissing[k], group.readings.missing[k]) ? 0 : 1;
            lastUndetermined[k] = coverage.undetermined();
            lastMissing[k] = group.readings.missing[k];
        }
        steps.sum(changes);
        for (int k = 0; k < sound.length; k++) {
            boolean follows = problem.equations.isLinear()
                    ? coverage.rank() >= problem.states()
                    : problem.equations.followsFrames() && changes[2 * k] == 0;
            wanted[k] = !(sound[k] && follows);
            if (changes[2 * k + 1] > 0) {
                group.newton.discardFactor();
            }
        }
        group.begin(wanted);
    }

    /** A gross error can lead least squares astray; such a lane starts afresh. */
    private void startRobustly(Workers workers) {
        boolean any = false;
        for (int k = 0; k < wanted.length; k++) {
            wanted[k] = outcome.answered[k] && !group.hasGrossReadings(k);
            any |= wanted[k];
        }
        if (!any) {
            return;
        }
        Newton newton = group.newton;
        group.minimise(newton.losses.leastSquares(), Goal.CHI_SQUARE, wanted, workers);
        newton.score(newton.losses.leastSquares());
        for (int k : Ints.where(wanted.length, lane -> wanted[lane])) {
            outcome.chiSquare[k] = outcome.isConverged(k) ? 2 * newton.merit(k) : Double.NaN;
            if (!problem.equations.isLinear()
                    && newton.iterations(k) < problem.options.maxIterations()
                    && !group.isSound(k)) {
                group.restart(k, null);
            }
        }
    }
}
