package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.dense.Anderson;
import dev.tieline.kernel.internal.dense.Dense;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.profile.Profile;
import dev.tieline.kernel.internal.profile.Trace;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The tuned solver's rounds between areas: penalty updates that tune the penalties, and exchanges that solve for one step. */
final class Exchanges {
    /** Says after each exchange whether a frame's step is good enough. */
    interface Sufficiency {
        /**
         * Judges a frame.
         *
         * @param mismatch twice what the areas' disagreement costs in the objective, roughly
         * @param error the disagreement, in the states' units
         */
        boolean isMet(int frame, double mismatch, double error);
    }

    private static final int STRIPES = 32;

    final List<TunedArea> areas;
    final Communicator communicator;
    /** By frame, since {@link #begin}. */
    int[] iterations = {};

    private final List<TunedArea> largestFirst;
    /** The areas dealt into groups that add up their sums side by side, in an order that threads do not change. */
    private final List<List<TunedArea>> stripes;

    private int[] limits = {};

    Exchanges(List<TunedArea> areas, Communicator communicator) {
        this.areas = areas;
        this.communicator = communicator;

        largestFirst = areas.stream()
                .sorted(Comparator.comparingDouble(a -> -a.analysis.flops() - a.analysis.rows()))
                .toList();
        stripes = List.copyOf(IntStream.range(0, areas.size())
                .boxed()
                .collect(Collectors.groupingBy(
                        k -> k % STRIPES, TreeMap::new, Collectors.mapping(largestFirst::get, Collectors.toList())))
                .values());
    }

    void each(Workers workers, Consumer<TunedArea> action) {
        workers.forEach(largestFirst, member -> Profile.inArea(member.area.id, () -> action.accept(member)));
    }

    void begin(double[][] frames, int count, Function<TunedArea, double[]> start, int mostIterations, Workers workers) {
        limits = Ints.filled(count, mostIterations);
        iterations = new int[count];
        each(workers, area -> area.begin(frames, count, start.apply(area)));
    }

    /** Begins each frame's next step, from zero but with the last one's multipliers. A frame with a limit of 0 sits it out. */
    void resume(int[] mostIterations) {
        limits = mostIterations;
        Arrays.fill(iterations, 0);
        areas.forEach(area -> Arrays.stream(area.x).forEach(x -> Arrays.fill(x, 0)));
    }

    void updatePenalties(int count, Workers workers) {
        for (int update = 0; update < count; update++) {
            communicator.traffic.penaltyUpdates.increment();
            each(workers, area -> area.active().sendSchurComplements());
            if (communicator.tryExchange()) {
                areas.forEach(area -> area.active().accept());
            }
        }
        each(workers, area -> area.active().finish());
    }

    /** Takes one step for all frames, and says for each how it ended. */
    Ending[] step(Function<TunedArea, AreaStep> solver, Sufficiency sufficiency, Workers workers) {
        int frames = iterations.length;
        Ending[] endings = new Ending[frames];
        boolean[] met = new boolean[frames];
        boolean[] open = new boolean[frames];
        for (int k = 0; k < frames; k++) {
            open[k] = hasRoom(k);
        }
        Anderson anderson = new Anderson(frames);
        each(workers, area -> {
            area.condense(solver.apply(area));
            area.propose();
        });
        while (true) {
            int at = anderson.sums();
            double[] sums = communicator.exchangeAndSum(at + 2 * frames, () -> listen(at + 2 * frames, workers));
            if (sums == null) {
                break;
            }
            Trace.note(Trace.Measure.DISAGREEMENT, Math.sqrt(sums[at + frames]));
            Dense mixture = anderson.mixture(sums, open);
            boolean[] wasOpen = open.clone();
            boolean more = false;
            for (int k = 0; k < frames; k++) {
                if (open[k]) {
                    iterations[k]++;
                    met[k] = sufficiency.isMet(k, sums[at + k], Math.sqrt(sums[at + frames + k]));
                    open[k] = !met[k] && hasRoom(k) && Double.isFinite(sums[at + k]);
                    more |= open[k];
                }
            }
            if (!more) {
                each(workers, area -> {
                    area.mix(mixture, wasOpen);
                    area.expand(true);
                });
                Arrays.setAll(
                        endings,
                        k -> met[k] ? Ending.CONVERGED : hasRoom(k) ? Ending.NUMERICAL : Ending.ITERATION_LIMIT);
                return endings;
            }
            each(workers, area -> {
                area.mix(mixture, open);
                area.propose();
            });
        }
        each(workers, area -> area.expand(false));
        Arrays.fill(endings, Ending.STALLED);
        return endings;
    }

    private double[] listen(int length, Workers workers) {
        List<double[]> subtotals = workers.map(
                stripes,
                stripe -> Communicator.total(
                        stripe,
                        length,
                        (member, subtotal) ->
                                Profile.inArea(member.area.id, () -> Doubles.addScaled(1, member.listen(), subtotal))));
        return Communicator.total(subtotals, length, (subtotal, total) -> Doubles.addScaled(1, subtotal, total));
    }

    boolean hasRoom(int frame) {
        return iterations[frame] < limits[frame];
    }
}
