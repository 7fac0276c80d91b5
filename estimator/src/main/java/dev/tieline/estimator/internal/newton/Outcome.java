package dev.tieline.estimator.internal.newton;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.problem.Coverage;
import dev.tieline.estimator.internal.problem.Ending;
import dev.tieline.estimator.internal.problem.Result;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What a solver found for one frame a lane. It is overwritten by the next frames, and has one owner. */
public final class Outcome {
    /** By lane; false where this solver left the frame to another. */
    public final boolean[] answered;

    public final Ending[] ending;
    public final int[] iterations;
    public final double[] objective;
    public final double[] chiSquare;
    public final Coverage[] coverage;

    /** The rows that count. */
    public final int[] counted;

    /** The rows that are judged bad, and for a single frame the rows that cannot be told from each. */
    public final IntList[] bad;

    final Map<Integer, List<Integer>> rivals = new TreeMap<>();

    private final Problem problem;
    private final Readings readings;
    private final Lanes x;
    private final Lanes r;

    public Outcome(Problem problem, Readings readings, Lanes x, Lanes r) {
        this.problem = problem;
        this.readings = readings;
        this.x = x;
        this.r = r;
        int lanes = x.simd().lanes();
        answered = new boolean[lanes];
        ending = new Ending[lanes];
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

    public Status status(int lane) {
        return Result.status(ending[lane], coverage[lane].rank() < problem.states());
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

    /** Writes the estimates of the lanes that are answered, from an index on. */
    public void collect(Estimate[] estimates, int first) {
        double[][] states = new double[answered.length][problem.states()];
        store(states);
        for (int k = 0; k < states.length; k++) {
            if (answered[k]) {
                estimates[first + k] = new Result(
                        status(k),
                        iterations[k],
                        objective[k],
                        states[k],
                        badReadings(k),
                        chiSquare[k],
                        degreesOfFreedom(k),
                        Result.notes(ending[k], chiSquare[k]));
            }
        }
    }

    public List<BadReading> badReadings(int lane) {
        int[] source = problem.arrangement.source();
        int[] gross = readings.gross[lane].toArray();
        BadReading[] found = new BadReading[bad[lane].size()];
        for (int p = 0; p < found.length; p++) {
            int row = bad[lane].get(p);
            double scale = problem.rows.scale()[row];
            double residual = r.get(row, lane);
            double value = readings.value(row, lane);
            double estimate = value - residual / scale;
            if (Arrays.binarySearch(gross, row) >= 0) {
                estimate = (readings.z.get(row, lane) - residual) / scale;
                residual = (value - estimate) * scale;
            }
            List<Integer> alike = rivals.isEmpty()
                    ? List.of()
                    : rivals.getOrDefault(row, List.of()).stream()
                            .map(i -> source[i])
                            .sorted()
                            .toList();
            found[p] = new BadReading(
                    source[row], value, estimate, residual / problem.rows.sigma()[row], alike);
        }
        Arrays.sort(found, Comparator.comparingInt(BadReading::index));
        return List.of(found);
    }
}
