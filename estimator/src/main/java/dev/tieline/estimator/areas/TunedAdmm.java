package dev.tieline.estimator.areas;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.Run;
import dev.tieline.kernel.internal.Analysis;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** ADMM with a penalty matrix for each link, found by the areas themselves. Least squares needs no more than that. */
final class TunedAdmm implements Consensus {
    private static final int FRAMES = 32;

    private final Exchanges exchanges;
    private final Settings settings;
    /** The last frame's answer, by area. */
    private final Map<TunedArea, double[]> last = new HashMap<>();
    /** The steps that least squares takes: each after the first removes the rounding error of the one before. */
    private int passes = 1;

    TunedAdmm(List<Area> members, Post post, Settings settings, Run run) {
        this.settings = settings;
        exchanges = new Exchanges(run.map(members, TunedArea::new), post, settings.maxIterations());
    }

    @Override
    public void prepare(Predicate<Area> changed, Run run) {
        exchanges.each(run, member -> {
            member.useCached();
            member.factor();
        });
        exchanges.tune(2, run);
        double error =
                exchanges.post.sum(exchanges.areas, 1, (member, sums) -> sums[0] += member.area.roundingError)[0];
        passes = (int) Math.ceil(Math.max(1, Math.log(settings.tolerance()) / Math.log(Math.min(0.01, error))));
    }

    @Override
    public List<Outcome> solve(double[][] frames, Run run) {
        if (settings.method() == Method.WLS) {
            begin(frames, run);
            return outcomes(leastSquares(frames.length, run));
        }
        List<Outcome> outcomes = new ArrayList<>();
        for (double[] frame : frames) {
            begin(new double[][] {frame}, run);
            outcomes.addAll(outcomes(new boolean[] {new AreaBarrier(exchanges, settings, run).minimise()}));
        }
        return outcomes;
    }

    private void begin(double[][] frames, Run run) {
        exchanges.begin(frames, member -> last.getOrDefault(member, member.area.start), run);
    }

    private boolean[] leastSquares(int frames, Run run) {
        boolean[] converged = new boolean[frames];
        for (int pass = 1; pass <= passes; pass++) {
            if (!IntStream.range(0, frames).allMatch(exchanges::hasRoom)) {
                return new boolean[frames];
            }
            double tolerance = Math.pow(settings.tolerance(), (double) pass / passes);
            Progress[] progress = new Progress[frames];
            Arrays.setAll(progress, k -> new Progress(2));
            converged = exchanges.step(
                    member -> member::residuals,
                    (k, mismatch, error) -> progress[k].remaining(error) <= tolerance,
                    run);
        }
        return converged;
    }

    private List<Outcome> outcomes(boolean[] converged) {
        List<Outcome> outcomes = new ArrayList<>();
        for (int k = 0; k < converged.length; k++) {
            int frame = k;
            outcomes.add(new Outcome(
                    converged[k],
                    exchanges.iterations[k],
                    exchanges.areas.stream().map(member -> member.x[frame]).toArray(double[][]::new)));
        }
        int newest = converged.length - 1;
        if (converged[newest]) {
            exchanges.areas.forEach(member -> last.put(member, member.x[newest]));
        }
        return outcomes;
    }

    @Override
    public int groupSize() {
        return settings.method() == Method.WLS ? FRAMES : 1;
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
    public long sweeps() {
        return exchanges.sweeps;
    }
}
