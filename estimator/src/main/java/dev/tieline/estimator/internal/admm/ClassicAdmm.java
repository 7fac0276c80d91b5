package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.estimator.internal.problem.Trace;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.profile.Profile;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/**
 * Algorithm 1 of Kekatos and Giannakis, one frame a lane. Each iteration solves for the states by equation (20), which
 * for least squares is (11); exchanges the shared ones; updates s by (10b) and p by (10c); and thresholds the residuals by
 * (21) and (22).
 */
final class ClassicAdmm implements Consensus {
    private final List<ClassicArea> areas;
    private final List<ClassicArea> largestFirst;
    private final Communicator communicator;

    ClassicAdmm(List<Area> members, Communicator communicator, Settings settings) {
        this.communicator = communicator;

        areas = members.stream().map(area -> new ClassicArea(area, settings)).toList();
        largestFirst = areas.stream()
                .sorted(Comparator.comparingInt(a -> -a.area.rows.count()))
                .toList();
    }

    @Override
    public List<Outcome> solve(double[][] frames, Settings settings, Run run) {
        Simd simd = Simd.forFrames(frames.length);
        Outcome[] outcomes = new Outcome[frames.length];
        Progress[] progress = new Progress[frames.length];
        Arrays.setAll(progress, k -> new Progress(5));
        each(run, area -> area.start(simd, frames, Tolerances.threshold(settings)));
        for (int t = 1, open = frames.length; open > 0; t++) {
            each(run, ClassicArea::solve);
            boolean cut = !communicator.tryExchange();
            if (!cut) {
                each(run, area -> {
                    area.update();
                    area.threshold();
                });
            }
            double[] residuals = communicator.sum(areas, simd.lanes(), ClassicArea::addResiduals);
            Trace.note(Trace.Measure.DISAGREEMENT, Math.sqrt(residuals[0]));
            for (int k = 0; k < frames.length; k++) {
                if (outcomes[k] != null) {
                    continue;
                }
                boolean converged = !cut
                        && progress[k].remaining(Math.sqrt(residuals[k])) <= settings.tolerance()
                        && agrees(frames[k], k, settings);
                if (converged || cut || t == settings.maxIterations()) {
                    int lane = k;
                    outcomes[k] = new Outcome(
                            converged,
                            t,
                            areas.stream().map(area -> area.state(lane, !cut)).toArray(double[][]::new),
                            Double.NaN);
                    open--;
                }
            }
        }
        return List.of(outcomes);
    }

    private void each(Run run, Consumer<ClassicArea> action) {
        run.forEach(largestFirst, member -> Profile.inArea(member.area.id, () -> action.accept(member)));
    }

    /** Across a very short tie, copies that differ by less than the tolerance can still spoil the objective. */
    private boolean agrees(double[] frame, int lane, Settings settings) {
        double[] objectives = communicator.sum(areas, 3, (member, sums) -> {
            Loss loss = member.area.loss(settings);
            double[] r = member.area.residuals(frame, member.state(lane, true));
            sums[0] += loss.objective(r);
            sums[1] += loss.objective(member.area.residuals(frame, member.state(lane, false)));
            sums[2] += loss.violation(r);
        });
        return Math.abs(objectives[0] - objectives[1]) <= Tolerances.gap(settings, objectives[0]) / 2
                && objectives[2] <= Tolerances.violation(settings);
    }

    @Override
    public int groupSize() {
        return Simd.widest().lanes();
    }

    @Override
    public void prepare(Run run) {
        each(run, ClassicArea::factor);
    }

    @Override
    public List<Analysis> analyses() {
        return areas.stream().map(member -> member.analysis).toList();
    }
}
