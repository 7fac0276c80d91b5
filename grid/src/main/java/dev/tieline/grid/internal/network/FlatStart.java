package dev.tieline.grid.internal.network;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Where Gauss-Newton begins: at 1 pu, and behind each phase shifter's angle. */
public final class FlatStart {
    private FlatStart() {}

    /**
     * Each node's angle at no load, in degrees. A shifter counts only if there is no way round it through branches
     * without one: otherwise it drives a flow, and its ends stay near each other.
     */
    public static double[] shifts(Topology topology) {
        List<Branch> branches = topology.network().branches();
        Components level = new Components(topology.nodes());
        List<Branch> shifters = new ArrayList<>();
        for (Branch branch : branches) {
            if (branch.inService() && isLevel(topology, branch)) {
                level.join(topology.node(branch.from()), topology.node(branch.to()));
            } else if (branch.inService()) {
                shifters.add(branch);
            }
        }
        Map<Integer, List<Map.Entry<Integer, Double>>> across = new TreeMap<>();
        for (Branch shifter : shifters) {
            int from = level.root(topology.node(shifter.from()));
            int to = level.root(topology.node(shifter.to()));
            double lag = shifter.tap().degrees()
                    + topology.ratio(shifter.to()).degrees()
                    - topology.ratio(shifter.from()).degrees();
            across.computeIfAbsent(from, root -> new ArrayList<>()).add(Map.entry(to, -lag));
            across.computeIfAbsent(to, root -> new ArrayList<>()).add(Map.entry(from, lag));
        }
        double[] angle = new double[topology.nodes()];
        BitSet seen = new BitSet();
        for (int first : across.keySet()) {
            Queue<Integer> queue = new ArrayDeque<>(seen.get(first) ? List.of() : List.of(first));
            for (seen.set(first); !queue.isEmpty(); queue.remove()) {
                for (Map.Entry<Integer, Double> next : across.getOrDefault(queue.element(), List.of())) {
                    if (!seen.get(next.getKey())) {
                        seen.set(next.getKey());
                        angle[next.getKey()] = angle[queue.element()] + next.getValue();
                        queue.add(next.getKey());
                    }
                }
            }
        }
        return IntStream.range(0, angle.length)
                .mapToDouble(node -> angle[level.root(node)])
                .toArray();
    }

    private static boolean isLevel(Topology topology, Branch branch) {
        Complex turn = branch.tap()
                .times(topology.ratio(branch.to()))
                .times(topology.ratio(branch.from()).conjugate());
        return turn.im() == 0 && turn.re() > 0;
    }

    public static double[] flat(Topology topology) {
        double[] state = topology.flat();
        double[] shifts = shifts(topology);
        for (int node = 0; node < shifts.length; node++) {
            if (shifts[node] != 0) {
                state[2 * node] = Math.cos(Math.toRadians(shifts[node]));
                state[2 * node + 1] = Math.sin(Math.toRadians(shifts[node]));
            }
        }
        return state;
    }
}
