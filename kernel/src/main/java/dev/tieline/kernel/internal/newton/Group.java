package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Some frames, one a lane, with all that it takes to minimise losses for them. The methods are the stages of an estimate; its
 * owner, central or by areas, calls them in turn. For frames without gaps or gross readings they allocate nothing.
 */
public final class Group {
    /** A row that changes its form can stall again; a few changes are enough for any that ends well. */
    private static final int MOST_RESUMPTIONS = 3;

    /** New forms are worth further steps if they change the objective by this share: half of what a robust one may be off by. */
    private static final double OUTGROWN = 5e-5;

    public final Problem problem;
    public final Readings readings;
    public final Newton newton;
    public final Start start;
    public final Outcome outcome;
    private final Iterate iterate;
    private final ResidualTest test;

    /** By lane: the readings that are pulled in, on all hosts. */
    private final double[] grossReadings;

    /** Work space by lane. */
    private final double[] numbers;

    private final double[] oneSum = new double[1];
    private final boolean[] chosen;
    private final boolean[] guessed;
    private final boolean[] open;

    public Group(Problem problem, Readings readings, Newton newton) {
        this.problem = problem;
        this.readings = readings;
        this.newton = newton;
        iterate = newton.iterate;
        start = iterate.evaluation == null ? Start.NONE : iterate.evaluation.start(newton);
        outcome = new Outcome(problem, readings, iterate.x, iterate.r);
        test = new ResidualTest(problem.rows, problem.options);
        grossReadings = new double[lanes()];
        numbers = new double[lanes()];
        chosen = new boolean[lanes()];
        guessed = new boolean[lanes()];
        open = new boolean[lanes()];
    }

    public int lanes() {
        return outcome.answered.length;
    }

    /** Takes some frames from the first on, with the iterations that each has had. */
    public void load(double[][] frames, int first, int count, int[] spent, Workers workers) {
        iterate.use(workers.parallel(problem.rows.count()));
        iterate.moved();
        readings.load(frames, first, count);
        Arrays.fill(outcome.chiSquare, Double.NaN);
        for (int k = 0; k < lanes(); k++) {
            newton.setIterations(k, Math.max(0, spent[k]));
        }
    }

    /** Starts every lane: some from the first guess, and the others from the states that they have. */
    public void begin(boolean[] fromGuess) {
        Arrays.fill(chosen, true);
        begin(chosen, fromGuess);
    }

    /** Starts one lane again: from a state, by slot, or else from the first guess. */
    public void restart(int lane, double @Nullable [] state) {
        Arrays.fill(chosen, false);
        Arrays.fill(guessed, false);
        chosen[lane] = true;
        guessed[lane] = state == null;
        if (state != null) {
            iterate.x.setLane(lane, state);
        }
        begin(chosen, guessed);
    }

    private void begin(boolean[] which, boolean[] fromGuess) {
        for (int k = 0; k < lanes(); k++) {
            if (fromGuess[k]) {
                iterate.x.setLane(k, problem.start);
                newton.discardFactor();
            }
        }
        iterate.moved();
        start.begin(which, fromGuess, readings.frames, outcome.coverage);
    }

    /** Pulls in the gross readings, or declares that none is gross. A linear state that they have had a part in is no start. */
    public void pullIn(boolean wanted) {
        for (int k = 0; k < lanes(); k++) {
            if (readings.gross[k].size() > 0 && wanted) {
                readings.pullIn(k);
            } else {
                readings.gross[k].clear();
            }
            grossReadings[k] = readings.gross[k].size();
        }
        newton.solver.sum(grossReadings);
        for (int k = 0; iterate.evaluation == null && k < lanes(); k++) {
            if (hasGrossReadings(k)) {
                restart(k, null);
            }
        }
    }

    public boolean hasGrossReadings() {
        return Doubles.largest(grossReadings) > 0;
    }

    public boolean hasGrossReadings(int lane) {
        return grossReadings[lane] > 0;
    }

    /** Minimises a loss in some lanes, from their start, and notes how each ended. */
    public void minimise(Loss loss, Goal goal, boolean[] wanted, Workers workers) {
        // Least squares can draw a current to zero. It then creeps or stalls at its angle's singularity, and must
        // change its form.
        boolean reforms = iterate.evaluation != null
                && goal == Goal.STATE
                && newton.solver.allowsReforms()
                && newton.solver.largest(problem.equations.hasOneForm() ? 0 : 1) > 0;
        int resumptions =
                reforms || (iterate.evaluation != null && !newton.solver.hasSuccessor()) ? MOST_RESUMPTIONS : 0;
        System.arraycopy(wanted, 0, open, 0, open.length);
        do {
            start.approach(loss, open, workers);
            newton.minimise(loss, goal, open, newton.solver.hasSuccessor() || (reforms && resumptions > 0), workers);
        } while (resumptions-- > 0 && keepUnfinished(reforms));
        for (int k = 0; k < lanes(); k++) {
            outcome.ending[k] = wanted[k] ? newton.ending(k) : outcome.ending[k];
        }
    }

    private boolean hasOutgrownForms(int lane) {
        oneSum[0] = start.outgrownLoss(lane);
        newton.solver.sum(oneSum);
        return oneSum[0] > OUTGROWN * newton.merit(lane);
    }

    private boolean keepUnfinished(boolean reforms) {
        boolean any = false;
        for (int k = 0; k < lanes(); k++) {
            open[k] = open[k]
                    && (newton.ending(k) == Ending.STALLED
                            || (reforms && newton.ending(k) == Ending.CONVERGED && hasOutgrownForms(k)));
            any |= open[k];
        }
        return any;
    }

    /** Takes chi-square, where it is not known yet, from the equations linearised at the present state. */
    public void predictChiSquare(Workers workers) {
        boolean any = false;
        for (int k = 0; k < lanes(); k++) {
            chosen[k] = outcome.isConverged(k) && Double.isNaN(outcome.chiSquare[k]);
            any |= chosen[k];
        }
        if (!any) {
            return;
        }
        swapGross();
        for (int k = 0; k < lanes(); k++) {
            // With gross readings, a step that gives no number has overflowed.
            boolean overflows = hasGrossReadings(k) && newton.iterations(k) < problem.options.maxIterations();
            outcome.chiSquare[k] = chosen[k] && overflows ? Double.POSITIVE_INFINITY : outcome.chiSquare[k];
        }
        newton.predictLeastSquares(chosen, numbers, workers);
        swapGross();
        for (int k = 0; k < lanes(); k++) {
            outcome.chiSquare[k] = chosen[k] && !Double.isNaN(numbers[k]) ? 2 * numbers[k] : outcome.chiSquare[k];
        }
    }

    private void swapGross() {
        if (hasGrossReadings()) {
            readings.swapGross();
            iterate.moved();
        }
    }

    /** Finds each lane's objective under a loss and its bad readings, and puts the last touch to its state. */
    public void conclude(Loss loss) {
        newton.score(loss);
        for (int k = 0; k < lanes(); k++) {
            numbers[k] = readings.grossLoss(k, loss);
        }
        finish();
        findBadReadings();
        newton.solver.sum(numbers);
        for (int k = 0; k < lanes(); k++) {
            outcome.objective[k] = newton.merit(k) + numbers[k];
        }
    }

    /** Tests the residuals as they stand. */
    public void findBadReadings() {
        test.apply(iterate.r, outcome.bad);
    }

    /** Puts the last touch to each lane's state. */
    public void finish() {
        for (int k = 0; iterate.evaluation != null && k < lanes(); k++) {
            outcome.counted[k] -= iterate.evaluation.finish(k, iterate.x, readings.z);
        }
    }

    /** Completes the outcome, once it has its objectives. */
    public void close() {
        boolean squares = !problem.options.isRobust();
        for (int k = 0; k < lanes(); k++) {
            double objective = outcome.objective[k];
            if (squares) {
                outcome.chiSquare[k] = outcome.ending[k] == Ending.CONVERGED ? 2 * objective : Double.NaN;
            }
            if (Double.isNaN(objective) || (squares && Double.isInfinite(objective))) {
                outcome.ending[k] = Ending.NUMERICAL;
            }
            outcome.iterations[k] = newton.iterations(k);
        }
    }

    /** Whether a lane has converged to a state from which another frame, or another loss, can start. */
    public boolean isSound(int lane) {
        return outcome.isConverged(lane)
                && (iterate.evaluation == null || iterate.evaluation.isPlausible(lane, iterate.x));
    }

    /**
     * Whether a linear model has fitted a reading that was pulled in, so that the frames must be solved as they are. A
     * nonlinear one has no state that large, and is said to have stalled.
     */
    public boolean followsGrossReading() {
        for (int k = 0; k < lanes(); k++) {
            numbers[k] = outcome.answered[k] && readings.fitsGross(k, iterate.r) ? 1 : 0;
        }
        newton.solver.sum(numbers);
        for (int k = 0; k < lanes(); k++) {
            outcome.ending[k] = numbers[k] > 0 ? Ending.STALLED : outcome.ending[k];
        }
        return Doubles.largest(numbers) > 0 && iterate.evaluation == null;
    }
}
