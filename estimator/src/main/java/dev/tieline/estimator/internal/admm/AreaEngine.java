package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.baddata.ResidualTest;
import dev.tieline.estimator.internal.batch.Engine;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.Result;
import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Estimation by areas: it hands each its readings, lets them agree, and collects what they found. */
public final class AreaEngine implements Engine {
    private final Settings settings;
    private final int states;
    private final List<List<Layout.Link>> links;
    private final List<Area> areas = new ArrayList<>();
    private final List<DistributedObservability> observability;
    private final Communicator communicator;
    private final Consensus consensus;
    private final int readings;
    /** The areas whose factors do not match their rows. */
    private final Set<Area> stale = ConcurrentHashMap.newKeySet();

    private int nullity;
    private int freedom;

    /** Prepares the hosted areas, given in ascending order. */
    public AreaEngine(Layout layout, Map<Integer, Rows> hosted, Transport transport, Settings settings) {
        Solver solver = settings.solver().orElse(Solver.ADMM);
        if (solver == Solver.CENTRAL) {
            throw new IllegalArgumentException("the central solver takes one model, not areas");
        }
        if (solver == Solver.ADMM && hosted.values().stream().anyMatch(rows -> rows.solver() != null)) {
            throw new IllegalArgumentException("an area's own solver works with the classic ADMM only");
        }
        if (settings.method() != Method.WLS && settings.method() != Method.HUBER) {
            throw new IllegalArgumentException(
                    "by areas the method is wls or huber: use the central solver for others");
        }
        if (solver == Solver.ADMM_CLASSIC
                && hosted.values().stream()
                        .anyMatch(rows -> IntStream.range(0, rows.count()).anyMatch(rows::isLimit))) {
            throw new IllegalArgumentException("the classic ADMM takes no limits: use the tuned one");
        }
        this.settings = settings;
        states = layout.owner().length;
        links = layout.links(solver == Solver.ADMM);
        int offset = 0;
        for (Map.Entry<Integer, Rows> entry : hosted.entrySet()) {
            areas.add(new Area(entry.getKey(), layout, links.get(entry.getKey()), entry.getValue(), offset));
            offset += entry.getValue().count();
        }
        readings = offset;
        communicator = new Communicator(transport, areas);
        try (Run run = new Run(settings)) {
            observability = run.map(areas, DistributedObservability::new);
            consensus = solver == Solver.ADMM
                    ? new TunedAdmm(areas, communicator, settings, run)
                    : new ClassicAdmm(areas, communicator, settings);
            stale.addAll(areas);
            prepare(run);
        }
    }

    private void prepare(Run run) {
        run.forEach(
                IntStream.range(0, areas.size())
                        .filter(k -> stale.contains(areas.get(k)))
                        .mapToObj(observability::get)
                        .toList(),
                DistributedObservability::examine);
        nullity = DistributedObservability.settle(observability, links, communicator);
        freedom = (int) communicator
                        .sum(
                                areas,
                                1,
                                (area, sums) ->
                                        sums[0] += Arrays.stream(area.weights).sum())[0]
                - (states - nullity);
        consensus.prepare(run);
        stale.clear();
    }

    /** One Gauss-Newton step from zero, after the areas' matrices have changed in place. Undetermined states keep a value. */
    public Estimate step(double[] residuals, Settings forStep, Run run) {
        stale.addAll(areas);
        consensus.reset();
        return estimate(new double[][] {residuals}, forStep, false, run).get(0);
    }

    /** Sets to NaN the states that the last frame left undetermined, and returns the rank. */
    public int blankUndetermined(double[] state) {
        if (nullity > 0) {
            areas.forEach(area -> area.blankUndetermined(state));
        }
        return states - nullity;
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        return estimate(frames, settings, true, run);
    }

    private List<Estimate> estimate(double[][] frames, Settings chosen, boolean blank, Run run) {
        List<double[]> changes = run.map(areas, area -> area.gapChanges(frames));
        double[] breaks =
                communicator.sum(changes, frames.length, (change, sums) -> Doubles.addScaled(1, change, sums));
        List<Estimate> results = new ArrayList<>();
        while (results.size() < frames.length) {
            int from = results.size();
            int to = from + 1;
            while (to < frames.length && breaks[to] == 0) {
                to++;
            }
            run.forEach(areas, area -> {
                if (area.adoptGaps(frames[from])) {
                    stale.add(area);
                }
            });
            if (communicator.sum(areas, 1, (area, sums) -> sums[0] += stale.contains(area) ? 1 : 0)[0] > 0) {
                prepare(run);
            }
            double[][] alike = Arrays.copyOfRange(frames, from, to);
            results.addAll(collect(alike, consensus.solve(alike, chosen, run), chosen, run));
            results.subList(from, blank ? to : from).forEach(result -> blankUndetermined(result.state()));
        }
        return results;
    }

    /** What one area found in one frame. */
    private record Finding(double objective, List<BadReading> bad) {}

    private List<Estimate> collect(double[][] frames, List<Consensus.Outcome> outcomes, Settings chosen, Run run) {
        List<Integer> places = IntStream.range(0, areas.size()).boxed().toList();
        List<Integer> numbers = IntStream.range(0, frames.length).boxed().toList();
        List<List<Finding>> findings = run.map(places, a -> {
            Loss loss = areas.get(a).loss(chosen);
            return numbers.stream()
                    .map(k ->
                            judge(areas.get(a), loss, frames[k], outcomes.get(k).states()[a]))
                    .toList();
        });
        double[] objectives = communicator.sum(
                findings, frames.length, (found, sums) -> numbers.forEach(k -> sums[k] += found.get(k).objective));
        return run.map(numbers, k -> {
            double[] state = Doubles.filled(states, Double.NaN);
            List<BadReading> bad = new ArrayList<>();
            for (int a : places) {
                areas.get(a).report(outcomes.get(k).states()[a], state);
                bad.addAll(findings.get(a).get(k).bad);
            }
            Consensus.Outcome outcome = outcomes.get(k);
            double chiSquare =
                    chosen.method() == Method.WLS && outcome.converged() ? 2 * objectives[k] : outcome.chiSquare();
            return new Result(
                    Result.status(outcome.converged(), objectives[k], nullity > 0),
                    outcome.iterations(),
                    objectives[k],
                    state,
                    bad,
                    chiSquare,
                    freedom);
        });
    }

    private Finding judge(Area area, Loss loss, double[] frame, double[] x) {
        double[] r = area.residuals(frame, x);

        List<BadReading> bad = new ArrayList<>();
        for (int i : new ResidualTest(settings.badThreshold()).apply(r, loss)) {
            bad.add(area.rows.bad(i, area.offset + i, frame[area.offset + i], r[i], List.of()));
        }
        return new Finding(loss.objective(r), bad);
    }

    @Override
    public int readings() {
        return readings;
    }

    @Override
    public int groupSize() {
        return consensus.groupSize();
    }

    @Override
    public boolean isConcurrent() {
        return false;
    }

    @Override
    public void reset() {
        consensus.reset();
    }

    @Override
    public synchronized Map<String, Long> statistics() {
        Map<String, Long> counts = new LinkedHashMap<>();
        counts.put("states", (long) states);
        counts.put("areas", (long) links.size());
        counts.put(
                "factor_entries",
                consensus.analyses().stream().mapToLong(Analysis::factorEntries).sum());
        counts.put("factor_flops", (long)
                consensus.analyses().stream().mapToDouble(Analysis::flops).sum());
        counts.put("tuning_sweeps", consensus.penaltyUpdates());
        counts.put("message_rounds", communicator.rounds);
        counts.put("messages", communicator.messages);
        counts.put("message_bytes", communicator.bytes);
        return counts;
    }
}
