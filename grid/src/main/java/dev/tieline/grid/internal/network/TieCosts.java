package dev.tieline.grid.internal.network;

import dev.tieline.grid.Branch;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.ordering.WeightedGraph;
import java.util.List;

/** What it costs to make each branch a tie: 1, and more for one so short that it locks two areas together. */
public final class TieCosts {
    /** A branch is short below this share of the median impedance. */
    private static final double SHORT = 0.1;

    private static final int HIGHEST = 100;

    private TieCosts() {}

    public static WeightedGraph of(Topology topology) {
        List<Branch> branches = topology.network().branches();
        double[] impedances = branches.stream()
                .filter(b -> b.inService() && !topology.isSwitch(b))
                .mapToDouble(b -> b.impedance().abs())
                .sorted()
                .toArray();
        double usual = impedances.length == 0 ? 1 : impedances[impedances.length / 2];
        int buses = topology.network().buses().size();
        int[] start = new int[buses + 1];
        int[] neighbour = new int[2 * branches.size()];
        int[] cost = new int[neighbour.length];
        int count = 0;
        for (int bus = 0; bus < buses; bus++) {
            for (int k : topology.branchesAt(bus)) {
                Branch branch = branches.get(k);
                if (branch.from() != branch.to()) {
                    neighbour[count] = branch.otherEnd(bus);
                    cost[count++] = (int) Math.min(
                            HIGHEST,
                            1
                                    + 2
                                            * Math.floor(SHORT
                                                    * usual
                                                    / branch.impedance().abs()));
                }
            }
            start[bus + 1] = count;
        }
        return new WeightedGraph(start, neighbour, cost, Ints.filled(buses, 1));
    }
}
