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
     *
     * @param known the angles that some nodes must have
     */
    public static double[] shifts(Topology topology, Map<Integer, Double> known) {
        Components level = levels(topology);
        List<Branch> shifters = topology.network().branches().stream()
                .filter(branch -> branch.inService() && !isLevel(topology, branch))
                .toList();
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
        known.forEach((node, degrees) -> {
            angle[level.root(node)] = degrees;
            seen.set(level.root(node));
        });
        spread(new ArrayDeque<>(seen.stream().boxed().toList()), across, seen, angle);
        for (int first : across.keySet()) {
            if (!seen.get(first)) {
                seen.set(first);
                spread(new ArrayDeque<>(List.of(first)), across, seen, angle);
            }
        }
        return IntStream.range(0, angle.length)
                .mapToDouble(node -> angle[level.root(node)])
                .toArray();
    }

    private static void spread(
            Queue<Integer> queue, Map<Integer, List<Map.Entry<Integer, Double>>> across, BitSet seen, double[] angle) {
        for (; !queue.isEmpty(); queue.remove()) {
            for (Map.Entry<Integer, Double> next : across.getOrDefault(queue.element(), List.of())) {
                if (!seen.get(next.getKey())) {
                    seen.set(next.getKey());
                    angle[next.getKey()] = angle[queue.element()] + next.getValue();
                    queue.add(next.getKey());
                }
            }
        }
    }

    /** The sets of nodes that branches without a shift join. */
    public static Components levels(Topology topology) {
        Components level = new Components(topology.nodes());
        for (Branch branch : topology.network().branches()) {
            if (branch.inService() && isLevel(topology, branch)) {
                level.join(topology.node(branch.from()), topology.node(branch.to()));
            }
        }
        return level;
    }

    private static boolean isLevel(Topology topology, Branch branch) {
        Complex turn = branch.tap()
                .times(topology.ratio(branch.to()))
                .times(topology.ratio(branch.from()).conjugate());
        return turn.im() == 0 && turn.re() > 0;
    }

    public static double[] flat(Topology topology) {
        double[] state = topology.flat();
        double[] shifts = shifts(topology, topology.surroundings.shifts());
        for (int node = 0; node < shifts.length; node++) {
            if (shifts[node] != 0) {
                state[2 * node] = Math.cos(Math.toRadians(shifts[node]));
                state[2 * node + 1] = Math.sin(Math.toRadians(shifts[node]));
            }
        }
        return state;
    }
}
