package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Methods;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.estimator.internal.result.Ways;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.newton.Readings;
import dev.tieline.kernel.internal.newton.ResidualTest;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Frames of a linear model that ADMM solves by itself: least squares, and the paper's Algorithm 1. One owner. */
final class LinearAreas {
    private final HostedAreas hosted;
    private final Settings settings;
    private final double threshold;
    private final List<ResidualTest> tests;

    /** What one area found in one frame: its share of the objective, and 1 if it has fitted a reading that was pulled in. */
    private record Finding(double objective, double fitsGross, List<BadReading> bad) {}

    LinearAreas(HostedAreas hosted, Settings settings) {
        this.hosted = hosted;
        this.settings = settings;
        threshold = settings.method() == Method.HUBER ? settings.lambda() : Double.POSITIVE_INFINITY;
        tests = hosted.areas.stream()
                .map(area -> new ResidualTest(area.rows, Methods.options(settings)))
                .toList();
    }

    List<Estimate> estimate(double[][] frames, Workers workers) {
        List<double[]> changes = workers.map(hosted.areas, area -> area.gapChanges(frames));
        double[] breaks =
                hosted.communicator.sum(changes, frames.length, (change, sums) -> Doubles.addScaled(1, change, sums));
        List<Estimate> results = new ArrayList<>();
        while (results.size() < frames.length) {
            int from = results.size();
            int to = from + 1;
            while (to < frames.length && breaks[to] == 0) {
                to++;
            }
            hosted.adopt(row -> Double.isFinite(frames[from][row]), workers);
            double[][] alike = Arrays.copyOfRange(frames, from, to);
            double[][] tamed = settings.method() == Method.WLS
                    ? alike
                    : Arrays.stream(alike).map(this::pullIn).toArray(double[][]::new);
            collect(alike, tamed, hosted.consensus.solve(tamed, workers), workers)
                    .forEach(result -> results.add(hosted.noteShifts(result)));
        }
        return results;
    }

    /** See {@link Readings}. */
    private double[] pullIn(double[] frame) {
        double[] tamed = frame.clone();
        for (Area area : hosted.areas) {
            for (int i = 0; i < area.rows.count(); i++) {
                double bound = Readings.grossBound(area.rows.h().norm(i), 1000)
                        / area.rows.scale()[i];
                double value = frame[area.offset + i];
                tamed[area.offset + i] =
                        Math.abs(value) > bound && Double.isFinite(value) ? Math.copySign(bound, value) : value;
            }
        }
        return tamed;
    }

    private List<Estimate> collect(
            double[][] frames, double[][] tamed, List<Consensus.Agreement> agreed, Workers workers) {
        List<Integer> places = IntStream.range(0, hosted.areas.size()).boxed().toList();
        List<Integer> numbers = IntStream.range(0, frames.length).boxed().toList();
        List<List<Finding>> findings = workers.map(
                places,
                a -> numbers.stream()
                        .map(k -> judge(a, frames[k], tamed[k], agreed.get(k).states()[a]))
                        .toList());
        double[] sums = hosted.communicator.sum(
                findings,
                2 * frames.length,
                (found, total) -> numbers.forEach(k -> {
                    total[2 * k] += found.get(k).objective;
                    total[2 * k + 1] += found.get(k).fitsGross;
                }));
        return workers.map(numbers, k -> {
            double[] state = Doubles.filled(hosted.states, Double.NaN);
            List<BadReading> bad = new ArrayList<>();
            for (int a : places) {
                hosted.areas.get(a).report(agreed.get(k).states()[a], state);
                if (hosted.rank < state.length) {
                    hosted.areas.get(a).blankUndetermined(state);
                }
                bad.addAll(findings.get(a).get(k).bad);
            }
            Ending ending = !Double.isFinite(sums[2 * k])
                    ? Ending.NUMERICAL
                    : sums[2 * k + 1] > 0 ? Ending.STALLED : agreed.get(k).ending();
            double chiSquare =
                    settings.method() == Method.WLS && ending == Ending.CONVERGED ? 2 * sums[2 * k] : Double.NaN;
            return new Result(
                    Result.status(ending, hosted.rank < state.length),
                    agreed.get(k).iterations(),
                    sums[2 * k],
                    state,
                    bad,
                    chiSquare,
                    hosted.counted - hosted.rank,
                    Result.notes(ending, chiSquare),
                    frames.length > 1 ? Ways.AREAS_TOGETHER : Ways.AREAS_SINGLY);
        });
    }

    private Finding judge(int place, double[] frame, double[] tamed, double[] x) {
        Area area = hosted.areas.get(place);
        double[] r = area.residuals(frame, x);
        IntList[] rows = {new IntList()};
        tests.get(place).apply(Lanes.of(r), rows);
        List<BadReading> bad = new ArrayList<>();
        double fitsGross = 0;
        for (int i : rows[0].toArray()) {
            int at = area.offset + i;
            double fitted = area.rows.h().dot(i, x) / area.rows.scale()[i];
            bad.add(new BadReading(at, frame[at], fitted, r[i] / area.rows.sigma()[i], List.of()));
            fitsGross += tamed[at] != frame[at] && fitted / tamed[at] > 0.5 ? 1 : 0;
        }
        return new Finding(area.objective(r, threshold, Double.POSITIVE_INFINITY), fitsGross, bad);
    }
}
