package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.Fit;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Way;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a solver found for one frame a lane. It is overwritten by the next frames, and has one owner. */
public final class Outcome {
    /** By lane; false where this solver left the frame to another. */
    public final boolean[] answered;

    public final Way[] way;
    public final Ending[] ending;
    public final int[] iterations;
    public final double[] objective;
    public final double[] chiSquare;
    public final Coverage[] coverage;

    /** The rows that count. */
    public final int[] counted;

    /** The rows that are judged bad. */
    public final IntList[] bad;

    private final Problem problem;
    private final Readings readings;
    private final Lanes x;
    private final Lanes r;
    private final View view = new View();

    public Outcome(Problem problem, Readings readings, Lanes x, Lanes r) {
        this.problem = problem;
        this.readings = readings;
        this.x = x;
        this.r = r;
        int lanes = x.simd().lanes();
        answered = new boolean[lanes];
        way = new Way[lanes];
        Arrays.fill(way, Way.LANES);
        ending = new Ending[lanes];
        Arrays.fill(ending, Ending.CONVERGED);
        iterations = new int[lanes];
        objective = new double[lanes];
        chiSquare = new double[lanes];
        coverage = new Coverage[lanes];
        counted = new int[lanes];
        bad = Stream.generate(IntList::new).limit(lanes).toArray(IntList[]::new);
    }

    /** Notes what a lane's readings determine, and counts them. */
    public void cover(int lane, Coverage found) {
        coverage[lane] = found;
        counted[lane] = problem.rows.count() - problem.silent.length;
        for (int row : readings.missing[lane]) {
            counted[lane] -= Arrays.binarySearch(problem.silent, row) < 0 ? 1 : 0;
        }
    }

    public boolean isConverged(int lane) {
        return answered[lane] && ending[lane] == Ending.CONVERGED;
    }

    public int degreesOfFreedom(int lane) {
        return counted[lane] - coverage[lane].rank();
    }

    /** Writes each lane's state, with NaN where it is undetermined. */
    public void store(double[][] states) {
        x.store(problem.arrangement.slot(), states);
        for (int k = 0; k < states.length; k++) {
            for (int s = 0; answered[k] && s < coverage[k].undetermined().length; s++) {
                states[k][coverage[k].undetermined()[s]] = Double.NaN;
            }
        }
    }

    /** The place in the frame of a lane's bad reading. */
    public int badPlace(int lane, int number) {
        return problem.arrangement.source()[bad[lane].get(number)];
    }

    /** Hands over the lanes that are answered, as the frames from an index on. */
    public void handTo(Consumer<? super Fit> sink, int first) {
        view.states = null;
        for (int k = 0; k < answered.length; k++) {
            if (answered[k]) {
                view.lane = k;
                view.frame = first + k;
                sink.accept(view);
            }
        }
    }

    private Fit.Outlier outlier(int row, int lane) {
        double scale = problem.rows.scale()[row];
        double residual = r.get(row, lane);
        double value = readings.value(row, lane);
        double fitted = value - residual / scale;
        if (readings.isGross(row, lane)) {
            fitted = (readings.z.get(row, lane) - residual) / scale;
            residual = (value - fitted) * scale;
        }
        return new Fit.Outlier(
                problem.arrangement.source()[row],
                value,
                fitted,
                residual / problem.rows.sigma()[row]);
    }

    private final class View implements Fit {
        int lane;
        int frame;

        /** All lanes are transposed at once, when the first is asked for. */
        double @Nullable [][] states;

        @Override
        public int frame() {
            return frame;
        }

        @Override
        public boolean isConverged() {
            return ending[lane] == Ending.CONVERGED;
        }

        @Override
        public String ending() {
            return ending[lane].word();
        }

        @Override
        public boolean isDetermined() {
            return coverage[lane].rank() >= problem.states();
        }

        @Override
        public String way() {
            return way[lane].word();
        }

        @Override
        public int iterations() {
            return iterations[lane];
        }

        @Override
        public double objective() {
            return objective[lane];
        }

        @Override
        public double chiSquare() {
            return chiSquare[lane];
        }

        @Override
        public int degreesOfFreedom() {
            return Outcome.this.degreesOfFreedom(lane);
        }

        @Override
        public double[] state() {
            if (states == null) {
                states = new double[answered.length][problem.states()];
                store(states);
            }
            return states[lane];
        }

        @Override
        public List<Outlier> outliers() {
            Outlier[] found = new Outlier[bad[lane].size()];
            Arrays.setAll(found, p -> outlier(bad[lane].get(p), lane));
            Arrays.sort(found, Comparator.comparingInt(Outlier::row));
            return List.of(found);
        }
    }
}
