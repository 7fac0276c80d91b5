package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.AreaSolver;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** The areas of one host at work: it keeps their factors in step with the readings that they have. One owner. */
final class HostedAreas {
    /** A diagonal that is raised by less than this share is within rounding. */
    private static final double NOTABLE_SHIFT = 1e-12;

    final List<Area> areas = new ArrayList<>();
    final Communicator communicator;
    final Consensus consensus;
    final int states;

    /** The rank and the rows that count, over all hosts, each less the states that this host does not know of. */
    int rank;

    int counted;

    private final int unknownStates;
    private final List<DistributedObservability> observability;

    /** The areas whose factors do not match their rows. */
    private final Set<Area> stale = ConcurrentHashMap.newKeySet();

    HostedAreas(
            Layout layout,
            Map<Integer, Rows> hosted,
            Map<Integer, AreaSolver> solvers,
            boolean linear,
            Transport transport,
            Settings settings,
            Workers workers) {
        boolean tuned = settings.solver().orElse(Solver.ADMM) == Solver.ADMM;
        states = layout.owner().length;
        List<List<Layout.Link>> links = layout.links(tuned);
        int offset = 0;
        for (Map.Entry<Integer, Rows> entry : hosted.entrySet()) {
            areas.add(new Area(
                    entry.getKey(),
                    layout,
                    links.get(entry.getKey()),
                    entry.getValue(),
                    solvers.get(entry.getKey()),
                    offset));
            offset += entry.getValue().count();
        }
        communicator = new Communicator(transport, areas, layout.states().length);
        communicator.checkHosts();
        unknownStates = layout.localLinks() == null
                ? 0
                : (int) communicator
                                .sum(
                                        areas,
                                        1,
                                        (area, sums) -> sums[0] += Arrays.stream(area.owner)
                                                .filter(owner -> owner == area.id)
                                                .count())[0]
                        - states;
        observability = workers.map(areas, area -> new DistributedObservability(area, linear));
        consensus = tuned
                ? new TunedAdmm(areas, communicator, settings, linear, workers)
                : new ClassicAdmm(areas, communicator, settings, linear);
        stale.addAll(areas);
        prepare(workers);
    }

    private void prepare(Workers workers) {
        workers.forEach(
                IntStream.range(0, areas.size())
                        .filter(k -> stale.contains(areas.get(k)))
                        .mapToObj(observability::get)
                        .toList(),
                DistributedObservability::examine);
        rank = states - DistributedObservability.settle(observability, communicator);
        counted = (int) communicator
                        .sum(
                                areas,
                                1,
                                (area, sums) ->
                                        sums[0] += Arrays.stream(area.weights).sum())[0]
                - unknownStates;
        consensus.prepare(workers);
        stale.clear();
    }

    /** Takes the rows that are read from now on, by their places in a frame. */
    void adopt(IntPredicate isRead, Workers workers) {
        workers.forEach(areas, area -> {
            if (area.adopt(i -> isRead.test(area.offset + i))) {
                stale.add(area);
            }
        });
        if (communicator.sum(areas, 1, (area, sums) -> sums[0] += stale.contains(area) ? 1 : 0)[0] > 0) {
            prepare(workers);
        }
    }

    /** What other hosts add to {@link #counted}. */
    int countedElsewhere() {
        return counted
                - (int) areas.stream()
                        .flatMapToDouble(area -> Arrays.stream(area.weights))
                        .sum();
    }

    /** The states that have no estimate here: those that are undetermined, and those of other hosts. */
    int[] blank() {
        double[] whole = Doubles.filled(states, Double.NaN);
        areas.forEach(area -> area.report(area.start, whole));
        areas.forEach(area -> area.blankUndetermined(whole));
        return Ints.where(states, s -> Double.isNaN(whole[s]));
    }

    /** Counts the diagonals that were raised since the last call, and notes that in an estimate if it was by much. */
    Estimate noteShifts(Estimate estimate) {
        double largest = 0;
        for (Area area : areas) {
            communicator.traffic.diagonalShifts.add(area.shifts);
            largest = Math.max(largest, area.largestShift);
            area.shifts = 0;
            area.largestShift = 0;
        }
        return largest > NOTABLE_SHIFT ? Result.noted(estimate, Notes.REGULARISED) : estimate;
    }
}
