package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Mask;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The whitened readings of one frame a lane. One owner.
 *
 * <p>A robust loss is linear far out, so its minimum does not depend on how far out a reading lies. A <em>gross</em> one,
 * which would take a state a thousand times the usual size, is therefore pulled in to that bound, where sums keep their
 * digits. That is exact as long as it is still an outlier in the end.
 */
public final class Readings {
    /** The bound is what a state of this size reads, plus so many sigmas: it costs sums three of their digits, and is still far out for a short row. */
    private static final double GROSS_STATE = 1e3;

    private static final double GROSS_SIGMAS = 1e4;

    /** A reading that was pulled in is still far out with a residual of so many sigmas. */
    private static final double FAR_OUT = 100;

    /** By row; NaN where a reading is missing. */
    public final Lanes z;

    /** Each lane's missing rows, ascending. An array is replaced, never changed. */
    public final int[][] missing;

    /** The same for all lanes. Whoever sets or clears a NaN in z must find it again. */
    public final Mask mask = new Mask();

    /** Each lane's frame; spare lanes repeat the last one. */
    public final double[][] frames;

    /** Each lane's gross rows. */
    final IntList[] gross;

    private final Problem problem;
    private final IntList[] absent;

    /** The true value of each gross row that is pulled in. */
    private final double[][] aside;

    private final Stretches.Action sort = this::sort;

    public Readings(Problem problem, Lanes z) {
        this.problem = problem;
        this.z = z;
        int lanes = z.simd().lanes();
        missing = new int[lanes][0];
        frames = new double[lanes][];
        aside = new double[lanes][];
        gross = Stream.generate(IntList::new).limit(lanes).toArray(IntList[]::new);
        absent = Stream.generate(IntList::new).limit(lanes).toArray(IntList[]::new);
    }

    /** The size from which a whitened reading is gross, for a row of some length and states of some size. */
    public static double grossBound(double length, double stateSize) {
        return GROSS_SIGMAS + GROSS_STATE * stateSize * length;
    }

    /** Takes some frames from the first on, as if they had the last ones' gaps and no gross reading. */
    public void loadWhole(double[][] group, int first, int count) {
        for (int k = 0; k < frames.length; k++) {
            frames[k] = group[first + Math.min(k, count - 1)];
            absent[k].clear();
            gross[k].clear();
        }
        mask.clear();
        z.load(frames, problem.frameScale, problem.rowOf);
    }

    /** Takes some frames from the first on, and finds their missing and gross readings. */
    public void load(double[][] group, int first, int count) {
        loadWhole(group, first, count);
        double bound = problem.options.isRobust() ? grossBound(problem.shortest, 1) : Double.MAX_VALUE;
        for (int from = 0; from < z.length(); from = Stretches.end(from, z.length())) {
            z.beyond(bound, from, Stretches.end(from, z.length()), sort);
        }
        for (int k = 0; k < frames.length; k++) {
            missing[k] = absent[k].holds(missing[k]) ? missing[k] : absent[k].toArray();
        }
    }

    private void sort(int row, int lane) {
        if (!Double.isFinite(value(row, lane))) {
            z.set(row, lane, Double.NaN);
            absent[lane].add(row);
            mask.add(row, lane);
        } else if (problem.options.isRobust()
                && problem.rows.sigma()[row] == 1
                && Math.abs(z.get(row, lane)) > grossBound(problem.length[row], 1)) {
            gross[lane].add(row);
        }
    }

    boolean isGross(int row, int lane) {
        int at = gross[lane].countBelow(row);
        return at < gross[lane].size() && gross[lane].get(at) == row;
    }

    /** What a row read, in its own unit. */
    public double value(int row, int lane) {
        return frames[lane][problem.arrangement.source()[row]];
    }

    /** What a row read, whitened and not pulled in. */
    double whitened(int row, int lane) {
        return value(row, lane) * problem.rows.scale()[row];
    }

    /** Pulls in a lane's gross readings. Where states are large, so that many readings are, the bound grows with them. */
    void pullIn(int lane) {
        int[] rows = gross[lane].toArray();
        double size = Math.max(
                1,
                Doubles.quantile(
                        IntStream.range(0, z.length())
                                .mapToDouble(i -> Math.abs(whitened(i, lane)) / problem.length[i])
                                .filter(ratio -> ratio > 0 && Double.isFinite(ratio)),
                        0.25,
                        1));
        gross[lane].clear();
        for (int row : rows) {
            double bound = grossBound(problem.length[row], size);
            if (Math.abs(z.get(row, lane)) > bound) {
                z.set(row, lane, Math.copySign(bound, z.get(row, lane)));
                gross[lane].add(row);
            }
        }
        aside[lane] = Arrays.stream(gross[lane].toArray())
                .mapToDouble(row -> whitened(row, lane))
                .toArray();
    }

    /** Exchanges the readings that were pulled in with their true values. */
    void swapGross() {
        for (int k = 0; k < gross.length; k++) {
            for (int p = 0; p < gross[k].size(); p++) {
                double held = z.get(gross[k].get(p), k);
                z.set(gross[k].get(p), k, aside[k][p]);
                aside[k][p] = held;
            }
        }
    }

    /** What a lane's objective lost by pulling them in. */
    double grossLoss(int lane, Loss loss) {
        double sum = 0;
        for (int p = 0; p < gross[lane].size(); p++) {
            int row = gross[lane].get(p);
            sum += loss.objective.upper()[row] * Math.abs(aside[lane][p] - z.get(row, lane));
        }
        return sum;
    }

    /** Whether the residuals of a lane show one of them as anything but far out on its own side. */
    boolean fitsGross(int lane, Lanes r) {
        boolean fits = false;
        for (int p = 0; p < gross[lane].size(); p++) {
            int row = gross[lane].get(p);
            fits |= !(r.get(row, lane) * Math.signum(aside[lane][p]) > Math.max(FAR_OUT, 2 * problem.options.lambda()));
        }
        return fits;
    }
}
