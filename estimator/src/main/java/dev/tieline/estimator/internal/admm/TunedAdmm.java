package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.newton.Descent;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * ADMM with a penalty matrix for each link, found by the areas themselves: docs/admm.md derives it. It solves least squares,
 * for a group of frames or for one step of Newton's method.
 */
final class TunedAdmm implements Consensus {
    private static final int FRAMES = 32;

    /** Each frame of a group is held several times over, so a huge grid takes fewer. */
    private static final int MANY_ROWS = 1_000_000;

    private static final int FEWER_FRAMES = 8;

    /** Turns the tolerance into one for residuals: by default, a third of a sigma over all rows together. */
    private static final double SIGMAS_PER_UNIT = 3e5;

    /** After so many exchanges, a step of a robust loss is better spent on new weights. */
    private static final int MOST_EXCHANGES_A_STEP = 30;

    private final Exchanges exchanges;
    private final Settings settings;
    private final boolean linear;
    private final int groupSize;

    /** The last frame's answer, by area. */
    private final Map<TunedArea, double[]> last = new HashMap<>();

    private double roundingError;

    /** Whether there are multipliers of an earlier step to go on from. */
    private boolean stepping;

    TunedAdmm(List<Area> members, Communicator communicator, Settings settings, boolean linear, Run run) {
        this.settings = settings;
        this.linear = linear;
        double rows = communicator.sum(members, 1, (area, sums) -> sums[0] += area.rows.count())[0];
        groupSize = rows > MANY_ROWS ? FEWER_FRAMES : FRAMES;
        exchanges = new Exchanges(run.map(members, area -> new TunedArea(area, linear)), communicator);
    }

    @Override
    public void prepare(Run run) {
        stepping = false;
        exchanges.each(run, member -> {
            member.useCached();
            member.factor();
        });
        exchanges.updatePenalties(2, run);
        roundingError = exchanges
                .communicator
                .sum(exchanges.areas, 1, (member, sums) -> sums[0] += member.area.roundingError)[0];
    }

    @Override
    public List<Agreement> solve(double[][] frames, Run run) {
        exchanges.begin(frames, member -> last.getOrDefault(member, member.area.start), settings.maxIterations(), run);
        Ending[] endings = leastSquares(frames.length, run);
        int newest = frames.length - 1;
        if (endings[newest] == Ending.CONVERGED
                && Doubles.largest(exchanges.communicator.sum(
                                exchanges.areas,
                                1,
                                (member, sums) -> sums[0] += Doubles.largest(member.x[newest]) < 1e6 ? 0 : 1))
                        == 0) {
            exchanges.areas.forEach(member -> last.put(member, member.x[newest]));
        }
        return IntStream.range(0, frames.length)
                .mapToObj(k -> agreement(endings[k], k))
                .toList();
    }

    private Agreement agreement(Ending ending, int frame) {
        return new Agreement(
                ending,
                exchanges.iterations[frame],
                exchanges.areas.stream().map(member -> member.x[frame]).toArray(double[][]::new));
    }

    /** Each pass after the first removes the rounding error of the one before. */
    private Ending[] leastSquares(int frames, Run run) {
        int passes =
                (int) Math.ceil(Math.max(1, Math.log(settings.tolerance()) / Math.log(Math.min(0.01, roundingError))));
        Ending[] endings = new Ending[frames];
        for (int pass = 1; pass <= passes; pass++) {
            if (!IntStream.range(0, frames).allMatch(exchanges::hasRoom)) {
                Arrays.fill(endings, Ending.ITERATION_LIMIT);
                return endings;
            }
            double tolerance = Math.pow(settings.tolerance(), (double) pass / passes);
            Progress[] progress = new Progress[frames];
            Arrays.setAll(progress, k -> new Progress(2));
            endings = exchanges.step(
                    member -> member::rightHandSide,
                    (k, mismatch, error) -> isWithin(tolerance, progress[k].remaining(error), mismatch),
                    run);
        }
        return endings;
    }

    private static boolean isWithin(double tolerance, double error, double mismatch) {
        return error <= tolerance && mismatch <= Math.pow(SIGMAS_PER_UNIT * tolerance, 2);
    }

    @Override
    public Agreement step(boolean anew, Descent lane, Run run) {
        boolean first = !stepping;
        if (first) {
            exchanges.begin(new double[0][], member -> new double[member.area.states.length], 0, run);
            stepping = true;
        }
        exchanges.resume(lane.limit - lane.iterations);
        if (!linear) {
            exchanges.each(run, TunedArea::linearise);
        }
        if (linear && lane.hasUnitWeights) {
            exchanges.areas.forEach(TunedArea::useCached);
        } else if (anew || first || !lane.hasUnitWeights) {
            // Beside firm rows, the factor of an earlier Jacobian would throw the step far off.
            exchanges.each(run, member -> member.reweigh(member.area.stepWeights));
            exchanges.updatePenalties(1, run);
        }
        Progress progress = new Progress(2);
        boolean forState = lane.goal() == Descent.Goal.STATE;
        Ending ending = exchanges
                .step(
                        member -> group -> Lanes.of(member.area.psi),
                        (k, mismatch, error) -> {
                            lane.mismatch = mismatch;
                            lane.accurate = forState
                                    ? isWithin(lane.allowedError, progress.remaining(error), mismatch)
                                    : mismatch <= lane.allowedMismatch;
                            return lane.accurate
                                    || (lane.goal() == Descent.Goal.GAP
                                            && exchanges.iterations[0] >= MOST_EXCHANGES_A_STEP);
                        },
                        run)[0];
        return agreement(ending, 0);
    }

    @Override
    public int groupSize() {
        return groupSize;
    }

    @Override
    public void reset() {
        last.clear();
        stepping = false;
    }

    @Override
    public List<Analysis> analyses() {
        return exchanges.areas.stream().map(member -> member.analysis).toList();
    }
}
