package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.Group;
import dev.tieline.kernel.internal.newton.Iterate;
import dev.tieline.kernel.internal.newton.Newton;
import dev.tieline.kernel.internal.newton.Outcome;
import dev.tieline.kernel.internal.newton.Problem;
import dev.tieline.kernel.internal.newton.Readings;
import dev.tieline.kernel.internal.newton.StepSolver;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Losses;
import dev.tieline.kernel.internal.problem.Way;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Takes one frame a lane by iteration, in lanes or carefully: it covers the readings, starts, minimises the method's loss, and
 * concludes. One owner.
 */
final class NewtonFrames {
    /** Chi-square of up to this many times its degrees of freedom is taken for noise. */
    private static final double CLEAN = 1.2;

    /** So many turns of soft thresholding cost about one of Newton's steps. Any length below 2 lowers the loss, and this one lowers it fastest. */
    private static final int TURNS = 5;

    private static final double RELAXATION = 1.4;

    final Outcome outcome;
    private final CentralProblem central;
    private final Refinement refinement;
    private final Way way;
    private final Group group;
    private final Iterate iterate;
    private final StepSolver steps;

    /** For linear equations, and for nonlinear ones where it suits. */
    private final @Nullable DirectSolver direct;

    private final @Nullable ConstantGain constantGain;

    /** By lane: the missing rows of its last frame. */
    private final int[][] lastMissing;

    /** Work space by slot, and by lane. */
    private final double[] work;

    private final boolean[] wanted;

    /** The last sound answer, by slot, if {@link #warm}. */
    private final double[] earlier;

    private boolean warm;

    /** The way is {@link Way#LANES} or {@link Way#CAREFUL}. */
    NewtonFrames(CentralProblem central, Way way, Simd simd, Refinement refinement) {
        this.central = central;
        this.way = way;
        this.refinement = refinement;
        Problem problem = central.problem;
        Losses losses = way == Way.LANES ? central.inLanes : central.careful;
        Readings readings = new Readings(problem, simd.allocate(problem.rows.count()));
        direct = problem.equations.isLinear() ? new DirectSolver(simd, central) : null;
        iterate = new Iterate(
                problem,
                losses.chosen(),
                readings,
                direct != null ? direct.solver.x : simd.allocate(problem.start.length),
                direct != null ? direct.solver.r : simd.allocate(problem.rows.count()),
                way == Way.LANES ? problem.missingWeights() : null);
        steps = way == Way.LANES
                ? new LaneSteps(central, Objects.requireNonNull(central.laneSetup), iterate)
                : new CarefulSteps(problem, central.analysis, iterate);
        group = new Group(problem, readings, new Newton(problem, losses, iterate, steps));
        outcome = group.outcome;
        constantGain = way == Way.LANES && iterate.evaluation != null && ConstantGain.suits(central)
                ? new ConstantGain(central, group, iterate.evaluation)
                : null;
        lastMissing = new int[simd.lanes()][0];
        Arrays.fill(outcome.coverage, central.factors.complete.coverage());
        work = new double[problem.start.length];
        wanted = new boolean[simd.lanes()];
        earlier = new double[central.followsFrames() ? work.length : 0];
    }

    /** Lets every lane start from the answer that a solver of one frame has just found, if that is sound, and through its gain. */
    void follow(NewtonFrames leader) {
        forget();
        warm = leader.warm;
        System.arraycopy(leader.earlier, 0, earlier, 0, earlier.length);
        if (constantGain != null && warm) {
            constantGain.factorAt(leader.group);
        }
        group.newton.discardFactor();
    }

    /** Makes the next frames start afresh, so that their results do not depend on the last ones. */
    void forget() {
        warm = false;
        if (constantGain != null) {
            constantGain.forget();
        }
    }

    /**
     * Estimates some frames into the outcome.
     *
     * @param spent for each of them, the iterations that it has had; or -1 to leave it out
     */
    void solve(double[][] frames, int first, int count, int[] spent, Workers workers) {
        solve(frames, first, count, spent, true, workers);
        if (group.followsGrossReading()) {
            solve(frames, first, count, spent, false, workers);
        }
        for (int k = count - 1; earlier.length > 0 && k >= 0; k--) {
            if (group.isSound(k)) {
                iterate.x.readLane(k, earlier);
                warm = true;
                break;
            }
        }
    }

    private void solve(double[][] frames, int first, int count, int[] spent, boolean pullIn, Workers workers) {
        group.load(frames, first, count, spent, workers);
        boolean any = false;
        for (int k = 0; k < group.lanes(); k++) {
            outcome.answered[k] = cover(k) && k < count && spent[k] >= 0;
            outcome.way[k] = way;
            any |= outcome.answered[k];
        }
        if (!any) {
            return;
        }
        start();
        group.pullIn(pullIn);
        if (central.problem.options.isRobust()) {
            robust(workers);
        } else {
            leastSquares(workers);
        }
        group.close();
    }

    /** Finds what a lane's readings determine, and says whether this way can take them. */
    private boolean cover(int lane) {
        int[] missing = group.readings.missing[lane];
        Equations equations = central.problem.equations;
        boolean same = Arrays.equals(missing, lastMissing[lane]) && !equations.takesAmendments();
        Equations.Thinned thinned = equations.thinned(group.readings.frames[lane]);
        Coverage coverage = outcome.coverage[lane];
        if (direct != null) {
            coverage = direct.cover(lane, missing);
        } else if (thinned != null) {
            coverage = central.observability.without(
                    missing, Ints.select(central.problem.rowOf, thinned.rows()), thinned.h(), work);
        } else if (!same) {
            coverage = lane > 0 && Arrays.equals(missing, lastMissing[lane - 1]) && !equations.takesAmendments()
                    ? outcome.coverage[lane - 1]
                    : central.observability.without(missing, work);
        }
        if (!same || coverage.undetermined().length > 0) {
            group.newton.discardFactor();
        }
        outcome.cover(lane, coverage);
        lastMissing[lane] = missing;
        if (steps instanceof CarefulSteps careful) {
            careful.take(coverage);
        }
        return !(steps instanceof LaneSteps lanes) || lanes.takes(lane, coverage, thinned != null);
    }

    /** Starts each lane from its direct solution, which also gives chi-square; else from an earlier answer; else from the first guess. */
    private void start() {
        if (direct != null && direct.applies()) {
            iterate.r.copyFrom(iterate.z);
            direct.solve(Stretches.Action.NONE, outcome.chiSquare);
        } else if (warm) {
            iterate.x.broadcast(earlier);
        }
        for (int k = 0; k < group.lanes(); k++) {
            wanted[k] = !warm && Double.isNaN(outcome.chiSquare[k]);
        }
        group.begin(wanted);
    }

    private void leastSquares(Workers workers) {
        Loss loss = group.newton.losses.leastSquares();
        System.arraycopy(outcome.answered, 0, wanted, 0, wanted.length);
        if (constantGain != null && tryConstantGain(constantGain, workers)) {
            for (int k = 0; k < wanted.length; k++) {
                wanted[k] = outcome.answered[k] && !constantGain.arrived[k];
                if (constantGain.arrived[k]) {
                    outcome.way[k] = Way.CONSTANT_GAIN;
                    outcome.ending[k] = Ending.CONVERGED;
                    outcome.objective[k] = constantGain.squares[k] / 2;
                }
            }
            if (Arrays.equals(constantGain.arrived, outcome.answered)) {
                group.finish();
                group.findBadReadings();
                return;
            }
        }
        group.minimise(loss, Goal.STATE, wanted, workers);
        group.conclude(loss);
    }

    /** Runs least squares through a factor that is at hand, and says whether there was one. A lane that does not arrive is back at its start. */
    private boolean tryConstantGain(ConstantGain gain, Workers workers) {
        boolean leads =
                !warm && group.lanes() == 1 && lastMissing[0].length == 0 && central.problem.equations.hasOneForm();
        if (group.hasGrossReadings() || !(leads || gain.canFollow())) {
            return false;
        }
        group.start.approach(group.newton.losses.leastSquares(), outcome.answered, workers);
        if (leads) {
            gain.lead(workers);
        } else {
            gain.follow(workers);
        }
        for (int k = 0; k < group.lanes(); k++) {
            gain.arrived[k] = gain.arrived[k]
                    && Objects.requireNonNull(iterate.evaluation).isPlausible(k, iterate.x);
            if (outcome.answered[k]
                    && !gain.arrived[k]
                    && group.newton.iterations(k) < central.problem.options.maxIterations()) {
                group.restart(k, warm ? earlier : null);
            }
        }
        return true;
    }

    private void robust(Workers workers) {
        if (constantGain != null && tryConstantGain(constantGain, workers)) {
            for (int k = 0; k < group.lanes(); k++) {
                outcome.chiSquare[k] = constantGain.arrived[k] ? constantGain.squares[k] : Double.NaN;
            }
        }
        Loss loss = group.newton.losses.chosen();
        if (direct != null
                && central.problem.firm.length == 0
                && !loss.isAbsolute()
                && !group.hasGrossReadings()
                && looksClean()) {
            threshold(direct, loss);
        }
        group.minimise(loss, Goal.GAP, outcome.answered, workers);
        loss = refinement.refine(group, loss, workers);
        group.start.restore(outcome.answered);
        group.predictChiSquare(workers);
        refinement.conclude(group, loss, workers);
    }

    /** Whether every lane has a direct solution that leaves little more than noise. */
    private boolean looksClean() {
        for (int k = 0; k < group.lanes(); k++) {
            if (!(outcome.chiSquare[k] <= CLEAN * outcome.degreesOfFreedom(k))) {
                return false;
            }
        }
        return true;
    }

    /** The paper's least squares and soft thresholding in turn. With no gross error, a few turns leave Newton's method little but the proof. */
    private void threshold(DirectSolver cached, Loss loss) {
        for (int turn = 1; turn <= TURNS; turn++) {
            iterate.clip(loss);
            cached.solver.correct(iterate.psi, RELAXATION);
        }
        iterate.clip(loss);
        group.newton.keepMultipliers();
    }
}
