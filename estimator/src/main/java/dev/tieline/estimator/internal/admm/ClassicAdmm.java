package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Methods;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.newton.Goal;
import dev.tieline.kernel.internal.newton.StepReport;
import dev.tieline.kernel.internal.newton.StepRequest;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Options;
import dev.tieline.kernel.internal.problem.Tolerances;
import dev.tieline.kernel.internal.profile.Profile;
import dev.tieline.kernel.internal.profile.Trace;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntPredicate;

/**
 * Algorithm 1 of Kekatos and Giannakis, one frame a lane. Each iteration solves for the states by equation (20), which
 * for least squares is (11); exchanges the shared ones; updates s by (10b) and p by (10c); and thresholds the residuals by
 * (21) and (22).
 */
final class ClassicAdmm implements Consensus {
    /** A step towards an objective is judged by its mismatch, so its states may be this much rougher. */
    private static final double ROUGHER = 30;

    private final List<ClassicArea> areas;
    private final List<ClassicArea> largestFirst;
    private final Communicator communicator;
    private final Settings settings;
    private final Options options;

    /** Whether there are multipliers of an earlier step to go on from. */
    private boolean stepping;

    ClassicAdmm(List<Area> members, Communicator communicator, Settings settings, boolean linear) {
        this.settings = settings;
        options = Methods.options(settings);
        this.communicator = communicator;

        areas = members.stream()
                .map(area -> new ClassicArea(area, settings, linear))
                .toList();
        largestFirst = areas.stream()
                .sorted(Comparator.comparingInt(a -> -a.area.rows.count()))
                .toList();
    }

    @Override
    public List<Agreement> solve(double[][] frames, Workers workers) {
        double threshold = settings.method() == Method.HUBER ? settings.lambda() : Double.POSITIVE_INFINITY;
        each(workers, area -> area.start(frames, threshold));
        return iterate(
                frames.length,
                settings.tolerance(),
                settings.maxIterations(),
                k -> agrees(frames[k], k, threshold),
                workers);
    }

    @Override
    public List<Agreement> step(StepRequest[] requests, StepReport[] reports, Workers workers) {
        StepRequest request = requests[0];
        StepReport report = reports[0];
        boolean goesOn = stepping;
        stepping = true;
        each(workers, area -> area.startStep(goesOn));
        boolean forState = request.goal() == Goal.STATE;
        report.mismatch = Double.POSITIVE_INFINITY;
        Agreement found = iterate(
                        1,
                        forState ? request.allowedError() : ROUGHER * request.allowedError(),
                        request.iterationsLeft(),
                        k -> {
                            report.mismatch =
                                    communicator.sum(areas, 1, (member, sums) -> sums[0] += member.mismatch())[0];
                            return forState || report.mismatch <= request.allowedMismatch();
                        },
                        workers)
                .get(0);
        report.accurate = found.ending() == Ending.CONVERGED;
        return List.of(found);
    }

    private List<Agreement> iterate(int frames, double tolerance, int most, IntPredicate agreed, Workers workers) {
        Agreement[] found = new Agreement[frames];
        Progress[] progress = new Progress[frames];
        Arrays.setAll(progress, k -> new Progress(5));
        for (int t = 1, open = frames; open > 0; t++) {
            each(workers, ClassicArea::solve);
            double[] heard = communicator.exchangeAndSum(frames, () -> {
                each(workers, area -> {
                    area.update();
                    area.threshold();
                });
                return Communicator.total(areas, frames, ClassicArea::addResiduals);
            });
            boolean cut = heard == null;
            double[] residuals = heard == null ? Doubles.filled(frames, Double.POSITIVE_INFINITY) : heard;
            Trace.note(Trace.Measure.DISAGREEMENT, Math.sqrt(residuals[0]));
            for (int k = 0; k < frames; k++) {
                if (found[k] != null) {
                    continue;
                }
                boolean converged =
                        !cut && progress[k].remaining(Math.sqrt(residuals[k])) <= tolerance && agreed.test(k);
                if (converged || cut || t >= most || !Double.isFinite(residuals[k])) {
                    int lane = k;
                    Ending ending = converged
                            ? Ending.CONVERGED
                            : cut ? Ending.STALLED : t >= most ? Ending.ITERATION_LIMIT : Ending.NUMERICAL;
                    found[k] = new Agreement(
                            ending,
                            t,
                            areas.stream().map(area -> area.state(lane, !cut)).toArray(double[][]::new));
                    open--;
                }
            }
        }
        return List.of(found);
    }

    @Override
    public void reset() {
        stepping = false;
    }

    private void each(Workers workers, Consumer<ClassicArea> action) {
        workers.forEach(largestFirst, member -> Profile.inArea(member.area.id, () -> action.accept(member)));
    }

    /** Across a very short tie, copies that differ by less than the tolerance can still spoil the objective. */
    private boolean agrees(double[] frame, int lane, double threshold) {
        double[] sums = communicator.sum(areas, 3, (member, total) -> {
            double[] r = member.area.residuals(frame, member.state(lane, true));
            double[] own = member.area.residuals(frame, member.state(lane, false));
            total[0] += member.area.objective(r, threshold, Tolerances.LARGEST_LOSS);
            total[1] += member.area.objective(r, threshold, Double.POSITIVE_INFINITY)
                    - member.area.objective(own, threshold, Double.POSITIVE_INFINITY);
            total[2] += member.violation(r, lane);
        });
        return Math.abs(sums[1]) <= Tolerances.gap(options, options.norm(), sums[0], 0) / 2
                && sums[2] <= AreaSteps.VIOLATION_FACTOR * AreaSteps.VIOLATION_FACTOR;
    }

    /** Messages have the layout of lanes, in which hosts may differ. */
    @Override
    public int groupSize() {
        return communicator.isApart() ? 1 : Simd.widest().lanes();
    }

    @Override
    public void prepare(Workers workers) {
        each(workers, ClassicArea::factor);
    }

    @Override
    public List<Analysis> analyses() {
        return areas.stream().map(member -> member.analysis).toList();
    }
}
