package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.kernel.internal.cholesky.Analysis;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** ADMM with a penalty matrix for each link, found by the areas themselves. Least squares needs no more than that. */
final class TunedAdmm implements Consensus {
    private static final int FRAMES = 32;
    /** Each frame of a group is held several times over, so a huge grid takes fewer. */
    private static final int MANY_ROWS = 1_000_000;

    private static final int FEWER_FRAMES = 8;
    /** Turns the tolerance into one for residuals: by default, a third of a sigma over all rows together. */
    private static final double SIGMAS_PER_UNIT = 3e5;

    private final Exchanges exchanges;
    private final boolean constrained;
    private final int groupSize;
    /** The last frame's answer, by area. */
    private final Map<TunedArea, double[]> last = new HashMap<>();

    private double roundingError;

    TunedAdmm(List<Area> members, Communicator communicator, Settings settings, Run run) {
        constrained =
                communicator.sum(members, 1, (area, sums) -> sums[0] += area.rows.hasConstraints() ? 1 : 0)[0] > 0;
        double rows = communicator.sum(members, 1, (area, sums) -> sums[0] += area.rows.count())[0];
        groupSize = settings.method() != Method.WLS || constrained ? 1 : rows > MANY_ROWS ? FEWER_FRAMES : FRAMES;
        exchanges = new Exchanges(run.map(members, TunedArea::new), communicator);
    }

    @Override
    public void prepare(Run run) {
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
    public List<Outcome> solve(double[][] frames, Settings settings, Run run) {
        exchanges.begin(frames, member -> last.getOrDefault(member, member.area.start), settings.maxIterations(), run);
        if (settings.method() == Method.WLS && !constrained) {
            return outcomes(leastSquares(frames.length, settings, run), Double.NaN);
        }
        AreaInteriorPoint barrier = new AreaInteriorPoint(exchanges, settings, run);
        return outcomes(new boolean[] {barrier.minimise()}, constrained ? Double.NaN : barrier.chiSquare);
    }

    private boolean[] leastSquares(int frames, Settings settings, Run run) {
        // Each pass after the first removes the rounding error of the one before.
        int passes =
                (int) Math.ceil(Math.max(1, Math.log(settings.tolerance()) / Math.log(Math.min(0.01, roundingError))));
        boolean[] converged = new boolean[frames];
        for (int pass = 1; pass <= passes; pass++) {
            if (!IntStream.range(0, frames).allMatch(exchanges::hasRoom)) {
                return new boolean[frames];
            }
            double tolerance = Math.pow(settings.tolerance(), (double) pass / passes);
            Progress[] progress = new Progress[frames];
            Arrays.setAll(progress, k -> new Progress(2));
            converged = exchanges.step(
                    member -> member::rightHandSide,
                    (k, mismatch, error) -> progress[k].remaining(error) <= tolerance
                            && mismatch <= Math.pow(SIGMAS_PER_UNIT * tolerance, 2),
                    run);
        }
        return converged;
    }

    private List<Outcome> outcomes(boolean[] converged, double chiSquare) {
        List<Outcome> outcomes = new ArrayList<>();
        for (int k = 0; k < converged.length; k++) {
            int frame = k;
            outcomes.add(new Outcome(
                    converged[k],
                    exchanges.iterations[k],
                    exchanges.areas.stream().map(member -> member.x[frame]).toArray(double[][]::new),
                    chiSquare));
        }
        int newest = converged.length - 1;
        if (converged[newest]) {
            exchanges.areas.forEach(member -> last.put(member, member.x[newest]));
        }
        return outcomes;
    }

    @Override
    public int groupSize() {
        return groupSize;
    }

    @Override
    public void reset() {
        last.clear();
    }

    @Override
    public List<Analysis> analyses() {
        return exchanges.areas.stream().map(member -> member.analysis).toList();
    }

    @Override
    public long penaltyUpdates() {
        return exchanges.penaltyUpdates;
    }
}
