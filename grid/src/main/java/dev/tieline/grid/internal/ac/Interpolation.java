package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntFunction;

/** Gives unobservable nodes the voltages that they would about have without load: the mean of their neighbours', by admittance. */
final class Interpolation {
    private static final int SWEEPS = 30;

    private Interpolation() {}

    /** A branch as a free node sees it. */
    private record Tie(int other, double admittance) {}

    static void fill(AcRows rows, int lane, int[] undetermined, Lanes x) {
        Topology topology = rows.topology;
        Map<Integer, List<Tie>> ties = ties(topology, undetermined);
        double[] start = rows.equations.start();
        IntFunction<Complex> flat = node -> new Complex(start[2 * node], start[2 * node + 1]);
        // Voltages over their flat ones, which takes the phase shifters out.
        Map<Integer, Complex> relative = new HashMap<>();
        ties.values().stream()
                .flatMap(List::stream)
                .map(Tie::other)
                .filter(node -> !ties.containsKey(node))
                .forEach(node -> relative.put(
                        node,
                        new Complex(x.get(2 * rows.blockOf[node], lane), x.get(2 * rows.blockOf[node] + 1, lane))
                                .times(flat.apply(node).inverse())));
        for (int sweep = 0, reached = 0; sweep < SWEEPS || relative.size() > reached; sweep++) {
            reached = relative.size();
            ties.forEach((node, own) -> mean(own, relative).ifPresent(mean -> relative.put(node, mean)));
        }
        for (int node : ties.keySet()) {
            Complex voltage = relative.getOrDefault(node, Complex.ONE).times(flat.apply(node));
            x.set(2 * rows.blockOf[node], lane, voltage.re());
            x.set(2 * rows.blockOf[node] + 1, lane, voltage.im());
        }
    }

    private static Map<Integer, List<Tie>> ties(Topology topology, int[] undetermined) {
        Map<Integer, List<Tie>> ties = new TreeMap<>();
        Arrays.stream(undetermined)
                .map(state -> state / 2)
                .filter(node -> node < topology.nodes())
                .forEach(node -> ties.put(node, new ArrayList<>()));
        for (Branch branch : topology.network().branches()) {
            for (int bus : new int[] {branch.from(), branch.to()}) {
                List<Tie> own = ties.get(topology.node(bus));
                if (own != null && branch.inService() && !topology.isSwitch(branch)) {
                    own.add(new Tie(
                            topology.node(branch.otherEnd(bus)),
                            1 / branch.impedance().abs()));
                }
            }
        }
        return ties;
    }

    /** Of magnitudes and of directions, each by itself. */
    private static Optional<Complex> mean(List<Tie> ties, Map<Integer, Complex> known) {
        Complex sum = Complex.ZERO;
        double size = 0;
        double weight = 0;
        for (Tie tie : ties) {
            Complex value = known.get(tie.other);
            if (value != null) {
                sum = sum.plus(value.times(tie.admittance));
                size += value.abs() * tie.admittance;
                weight += tie.admittance;
            }
        }
        return sum.abs() > 0 ? Optional.of(sum.times(size / weight / sum.abs())) : Optional.empty();
    }
}
