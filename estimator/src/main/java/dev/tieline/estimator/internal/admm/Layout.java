package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.newton.Equations;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The states of every area.
 *
 * @param owner each state's area
 * @param states each area's states, ascending
 * @param start the first guess of each state
 * @param localLinks null if the states are numbered as in the whole. Else the host has one area and knows that area's states alone,
 *     in a numbering of its own, and these are its links
 */
public record Layout(
        int[] owner,
        int[][] states,
        double[] start,
        @Nullable List<Link> localLinks) {
    public Layout(int[] owner, int[][] states, double[] start) {
        this(owner, states, start, null);
    }

    /**
     * What an area shares with one neighbour.
     *
     * @param states the shared states by the area's own numbering, in the order that both sides use
     */
    public record Link(int neighbour, int[] states) {}

    /**
     * The links of each area that may be hosted, by ascending neighbour.
     *
     * @param throughOwners whether a state is shared only between its owner and each other holder, not among those too
     */
    List<List<Link>> links(boolean throughOwners) {
        if (localLinks != null) {
            return Collections.nCopies(states.length, localLinks);
        }
        int[] start = new int[owner.length + 1];
        for (int[] list : states) {
            for (int s : list) {
                start[s + 1]++;
            }
        }
        Ints.accumulate(start);
        int[] holders = new int[start[owner.length]];
        int[] next = start.clone();
        for (int k = 0; k < states.length; k++) {
            for (int s : states[k]) {
                holders[next[s]++] = k;
            }
        }
        List<List<Link>> links = new ArrayList<>();
        for (int k = 0; k < states.length; k++) {
            Map<Integer, IntStream.Builder> shared = new TreeMap<>();
            for (int i = 0; i < states[k].length; i++) {
                for (int p = start[states[k][i]]; p < start[states[k][i] + 1]; p++) {
                    int stateOwner = owner[states[k][i]];
                    if (holders[p] != k && (!throughOwners || stateOwner == k || stateOwner == holders[p])) {
                        shared.computeIfAbsent(holders[p], l -> IntStream.builder())
                                .add(i);
                    }
                }
            }
            links.add(shared.entrySet().stream()
                    .map(e -> new Link(e.getKey(), e.getValue().build().toArray()))
                    .toList());
        }
        return links;
    }

    /** The linear equations of some areas over all states, from each one's rows over its own. */
    public Equations whole(Map<Integer, Rows> hosted) {
        List<Rows> parts = new ArrayList<>();
        hosted.forEach((area, rows) -> {
            Checks.length(
                    "the state of area " + area, states[area].length, rows.h().columns());
            parts.add(rows.with(new Csr(
                    owner.length,
                    rows.h().start(),
                    Ints.select(states[area], rows.h().index()),
                    rows.h().value())));
        });
        return new Equations.Linear(Rows.stack(parts), start);
    }
}
