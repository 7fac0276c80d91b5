package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.StepReport;
import dev.tieline.kernel.internal.newton.StepRequest;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.threads.Workers;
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

    /** A lane that gives up near the end starts again alone, which costs about as much as this many exchanges of all lanes. */
    private static final int MOST_CLOSING_EXCHANGES = 100;

    /** A link with more states than this is better condensed, in dense matrices, than factored in lanes. */
    private static final int WIDE_LINK = 400;

    /** What holds undetermined states in place also holds back this share of a step in the others. */
    private static final double HELD = 0.01;

    /** Penalties that were not updated overstate how stiff a discounted row is, and so understate the mismatch. */
    private static final double STALE = 100;

    private final Exchanges exchanges;
    private final Settings settings;
    private final boolean linear;
    private final int groupSize;

    /** Whether Newton's steps may go in lanes, where they keep the penalties of least squares. A Jacobian or a firm row changes the gain too much for that. */
    private final boolean keepsPenalties;

    /** The last frame's answer, by area. */
    private final Map<TunedArea, double[]> last = new HashMap<>();

    private double roundingError;

    /** Whether there are multipliers of an earlier step to go on from. */
    private boolean stepping;

    TunedAdmm(List<Area> members, Communicator communicator, Settings settings, boolean linear, Workers workers) {
        this.settings = settings;
        this.linear = linear;
        double[] counts = communicator.sum(members, 2, (area, sums) -> {
            sums[0] += area.rows.count();
            sums[1] += area.rows.firm().length
                    + (area.links.stream().anyMatch(link -> link.states().length > WIDE_LINK) ? 1 : 0);
        });
        groupSize = counts[0] > MANY_ROWS ? FEWER_FRAMES : FRAMES;
        keepsPenalties = linear && counts[1] == 0 && counts[0] <= MANY_ROWS;
        exchanges = new Exchanges(workers.map(members, area -> new TunedArea(area, linear)), communicator);
    }

    @Override
    public void prepare(Workers workers) {
        stepping = false;
        exchanges.each(workers, member -> {
            member.useCached();
            member.factor();
        });
        exchanges.updatePenalties(2, workers);
        roundingError = exchanges
                .communicator
                .sum(
                        exchanges.areas,
                        1,
                        (member, sums) ->
                                sums[0] += member.area.roundingError + (member.area.isDetermined() ? 0 : HELD))[0];
    }

    @Override
    public List<Agreement> solve(double[][] frames, Workers workers) {
        exchanges.begin(
                frames,
                frames.length,
                member -> last.getOrDefault(member, member.area.start),
                settings.maxIterations(),
                workers);
        Ending[] endings = leastSquares(frames.length, workers);
        int newest = frames.length - 1;
        if (endings[newest] == Ending.CONVERGED
                && Doubles.largest(exchanges.communicator.sum(
                                exchanges.areas,
                                1,
                                (member, sums) -> sums[0] += Doubles.largest(member.x[newest]) < 1e6 ? 0 : 1))
                        == 0) {
            exchanges.areas.forEach(member -> last.put(member, member.x[newest]));
        }
        return agreements(endings);
    }

    private List<Agreement> agreements(Ending[] endings) {
        return IntStream.range(0, endings.length)
                .mapToObj(k -> new Agreement(
                        endings[k],
                        exchanges.iterations[k],
                        exchanges.areas.stream().map(member -> member.x[k]).toArray(double[][]::new)))
                .toList();
    }

    /** Each pass after the first removes what the one before left, by rounding or by holding states. Hosts must count them alike, to the bit. */
    private Ending[] leastSquares(int frames, Workers workers) {
        int passes = (int) Math.ceil(
                Math.max(1, StrictMath.log(settings.tolerance()) / StrictMath.log(Math.min(0.01, roundingError))));
        Ending[] endings = new Ending[frames];
        for (int pass = 1; pass <= passes; pass++) {
            if (!IntStream.range(0, frames).allMatch(exchanges::hasRoom)) {
                Arrays.fill(endings, Ending.ITERATION_LIMIT);
                return endings;
            }
            double tolerance = StrictMath.pow(settings.tolerance(), (double) pass / passes);
            Progress[] progress = new Progress[frames];
            Arrays.setAll(progress, k -> new Progress(2));
            endings = exchanges.step(
                    TunedArea::leastSquaresStep,
                    (k, mismatch, error) -> isWithin(tolerance, progress[k].remaining(error), mismatch),
                    workers);
        }
        return endings;
    }

    private static boolean isWithin(double tolerance, double error, double mismatch) {
        return error <= tolerance && mismatch <= StrictMath.pow(SIGMAS_PER_UNIT * tolerance, 2);
    }

    @Override
    public List<Agreement> step(StepRequest[] lanes, StepReport[] reports, Workers workers) {
        boolean first = !stepping;
        if (first) {
            exchanges.begin(new double[0][], lanes.length, member -> new double[member.area.states.length], 0, workers);
            stepping = true;
        }
        exchanges.resume(Arrays.stream(lanes)
                .mapToInt(lane -> lane.isOpen() ? lane.iterationsLeft() : 0)
                .toArray());
        boolean unit = lanes[0].hasUnitWeights();
        if (!linear) {
            exchanges.each(workers, TunedArea::linearise);
        }
        boolean stale = lanes.length > 1 && !unit;
        if (stale || (linear && unit)) {
            exchanges.areas.forEach(TunedArea::useCached);
        } else if (lanes[0].isFresh() || first || !unit) {
            // Beside firm rows, the factor of an earlier Jacobian would throw the step far off.
            exchanges.each(
                    workers,
                    member ->
                            member.reweigh(member.area.stepWeights.array(), !exchanges.communicator.isFirstVersion()));
            exchanges.updatePenalties(1, workers);
        }
        Progress[] progress = new Progress[lanes.length];
        Arrays.setAll(progress, k -> new Progress(2));
        Ending[] endings = exchanges.step(
                stale ? TunedArea::weightedStep : TunedArea::condensedStep,
                (k, measured, error) -> {
                    StepRequest lane = lanes[k];
                    double mismatch = stale && lane.isClosing() ? STALE * measured : measured;
                    reports[k].mismatch = mismatch;
                    reports[k].accurate = lane.goal() == Goal.STATE
                            ? isWithin(lane.allowedError(), progress[k].remaining(error), mismatch)
                            : mismatch <= lane.allowedMismatch();
                    int most = stale && lane.isClosing() ? MOST_CLOSING_EXCHANGES : MOST_EXCHANGES_A_STEP;
                    boolean isLong = exchanges.iterations[k] >= most;
                    boolean helpsFirmRows = exchanges.communicator.isFirstVersion() || mismatch <= lane.firmMismatch();
                    return (reports[k].accurate && (helpsFirmRows || isLong)) || (lane.goal() == Goal.GAP && isLong);
                },
                workers);
        for (int k = 0; stale && k < lanes.length; k++) {
            endings[k] = reports[k].accurate ? endings[k] : Ending.STALLED;
        }
        return agreements(endings);
    }

    @Override
    public boolean takesLanes() {
        return keepsPenalties;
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
