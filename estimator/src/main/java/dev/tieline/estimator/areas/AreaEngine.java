package dev.tieline.estimator.areas;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.Engine;
import dev.tieline.estimator.internal.Result;
import dev.tieline.estimator.internal.Rows;
import dev.tieline.estimator.internal.Run;
import dev.tieline.estimator.internal.Targets;
import dev.tieline.kernel.internal.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Estimation by areas: it hands each its readings, lets them agree, and collects what they found. */
public final class AreaEngine implements Engine {
    private final Settings settings;
    private final int states;
    private final List<List<Layout.Link>> links;
    private final List<Area> areas = new ArrayList<>();
    private final List<Determinacy> determinacy;
    private final Post post;
    private final Consensus consensus;
    private final int readings;
    /** The areas whose factors do not match their rows. */
    private final Set<Area> stale = new HashSet<>();

    /** Prepares the hosted areas, given in ascending order. */
    public AreaEngine(Layout layout, Map<Integer, Rows> hosted, Transport transport, Settings settings) {
        if (settings.solver().orElse(Solver.ADMM_CLASSIC) == Solver.CENTRAL) {
            throw new IllegalArgumentException("the central solver takes one model, not areas");
        }
        this.settings = settings;
        states = layout.owner().length;
        links = layout.links();
        int offset = 0;
        for (Map.Entry<Integer, Rows> entry : hosted.entrySet()) {
            areas.add(new Area(entry.getKey(), layout, links.get(entry.getKey()), entry.getValue(), offset));
            offset += entry.getValue().count();
        }
        readings = offset;
        post = new Post(transport, areas);
        try (Run run = new Run(settings)) {
            determinacy = run.map(areas, Determinacy::new);
            consensus = new ClassicAdmm(areas, post, settings);
            stale.addAll(areas);
            prepare(run);
        }
    }

    private void prepare(Run run) {
        run.forEach(
                IntStream.range(0, areas.size())
                        .filter(k -> stale.contains(areas.get(k)))
                        .mapToObj(determinacy::get)
                        .toList(),
                Determinacy::examine);
        Determinacy.settle(determinacy, links, post);
        consensus.prepare(stale::contains, run);
        stale.clear();
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        double[] breaks = post.sum(areas, frames.length, (area, sums) -> {
            for (int k = 1; k < frames.length; k++) {
                sums[k] += area.hasSameGaps(frames[k - 1], frames[k]) ? 0 : 1;
            }
        });
        List<Estimate> results = new ArrayList<>();
        while (results.size() < frames.length) {
            int from = results.size();
            int to = from + 1;
            while (to < frames.length && breaks[to] == 0) {
                to++;
            }
            areas.stream().filter(area -> area.adoptGaps(frames[from])).forEach(stale::add);
            if (post.sum(areas, 1, (area, sums) -> sums[0] += stale.contains(area) ? 1 : 0)[0] > 0) {
                prepare(run);
            }
            for (Consensus.Outcome outcome : consensus.solve(Arrays.copyOfRange(frames, from, to), run)) {
                results.add(collect(frames[results.size()], outcome));
            }
        }
        return results;
    }

    private Estimate collect(double[] frame, Consensus.Outcome outcome) {
        double[] state = Doubles.filled(states, Double.NaN);
        List<BadReading> bad = new ArrayList<>();
        double threshold = Targets.threshold(settings);
        double[] totals = post.sum(IntStream.range(0, areas.size()).boxed().toList(), 2, (k, sums) -> {
            Area area = areas.get(k);
            double[] x = outcome.states()[k];
            for (int i = 0; i < x.length; i++) {
                sums[1] += area.undetermined[i] ? 1 : 0;
                if (area.owner[i] == area.id && !area.undetermined[i]) {
                    state[area.states[i]] = x[i];
                }
            }
            double[] r = area.residuals(area.readings(frame), x);
            for (int i = 0; i < r.length; i++) {
                sums[0] += Targets.loss(r[i], threshold);
                if (Math.abs(r[i]) > settings.badThreshold()) {
                    bad.add(area.rows.bad(i, area.offset + i, frame[area.offset + i], r[i]));
                }
            }
        });
        return new Result(
                Result.status(outcome.converged(), totals[0], totals[1] > 0),
                outcome.iterations(),
                totals[0],
                state,
                bad);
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
        consensus.count(counts);
        counts.put("message_rounds", post.rounds);
        counts.put("messages", post.messages);
        counts.put("message_bytes", post.bytes);
        return counts;
    }
}
