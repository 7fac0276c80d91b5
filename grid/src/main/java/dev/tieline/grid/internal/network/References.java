package dev.tieline.grid.internal.network;

import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntConsumer;

/** Chooses the bus that holds each island's angle where no meter does. */
public final class References {
    private References() {}

    /** Acts on the nodes at both ends of the branches whose flows a meter reads. */
    public static void forEachReached(Topology topology, Meter meter, IntConsumer action) {
        if (meter.type().isVoltage()) {
            return;
        }
        action.accept(topology.node(meter.bus()));
        for (int k :
                meter.branch() == Meter.NO_BRANCH ? topology.branchesAt(meter.bus()) : new int[] {meter.branch()}) {
            action.accept(topology.node(topology.network().branches().get(k).otherEnd(meter.bus())));
        }
    }

    /** The island's reference bus; if no flow or injection meter reaches that, the best bus that one does reach. */
    public static int[] choose(Topology topology, List<Meter> meters, List<String> warnings) {
        Network network = topology.network();
        boolean apart = topology.surroundings.hasOtherHosts() && topology.surroundings.protocol() > 1;
        // In an area without readings, a zero injection ties a bus to nothing; nor need a neighbour's injection do so.
        boolean silent = apart && meters.stream().allMatch(meter -> meter.sigma() == 0);
        boolean[] reached = new boolean[topology.nodes()];
        BitSet readsFlow = new BitSet();
        for (Meter meter : silent ? List.<Meter>of() : meters) {
            forEachReached(topology, meter, node -> reached[node] = true);
            if (meter.branch() != Meter.NO_BRANCH) {
                readsFlow.set(meter.bus());
            }
        }
        topology.surroundings.join(reached);
        int[] best = Ints.filled(topology.islands(), -1);
        int[] bestRank = new int[best.length];
        int[] given = Ints.filled(best.length, -1);
        for (int bus = 0; bus < network.buses().size(); bus++) {
            Bus.Kind kind = network.buses().get(bus).kind();
            int island = topology.island(bus);
            int rank = (reached[topology.node(bus)] ? 3 : 0)
                    + (kind == Bus.Kind.REFERENCE ? 3 : kind == Bus.Kind.GENERATOR ? 2 : 1);
            rank = apart ? 2 * rank + (kind != Bus.Kind.REFERENCE && readsFlow.get(bus) ? 1 : 0) : rank;
            if (kind != Bus.Kind.ISOLATED && rank > bestRank[island]) {
                best[island] = bus;
                bestRank[island] = rank;
            }
            given[island] = kind == Bus.Kind.REFERENCE && given[island] < 0 ? bus : given[island];
        }
        boolean[] leads = topology.surroundings.leads(bestRank);
        if (apart) {
            warnOfRivals(topology, given, best, leads, warnings);
        }
        for (int island = 0; island < best.length; island++) {
            best[island] = leads[island] ? best[island] : -1;
            if (best[island] < 0 || network.buses().get(best[island]).kind() == Bus.Kind.REFERENCE) {
                continue;
            }
            String outcome = ": where no angle is measured, bus "
                    + network.buses().get(best[island]).id() + " keeps its angle from the "
                    + (Double.isNaN(topology.surroundings.lastAngle(best[island])) ? "case" : "last frame");
            if (given[island] >= 0) {
                warnings.add("no flow or injection meter reaches the reference bus "
                        + network.buses().get(given[island]).id() + outcome);
            } else if (topology.surroundings.lacksAreas()) {
                warnings.add("the areas that take part have no reference bus" + outcome);
            }
        }
        return Arrays.stream(best).filter(bus -> bus >= 0).toArray();
    }

    /** Each operator's own model has a reference, and their angles need not fit each other. */
    private static void warnOfRivals(
            Topology topology, int[] given, int[] best, boolean[] leads, List<String> warnings) {
        double[] declared =
                Arrays.stream(given).mapToDouble(bus -> bus >= 0 ? 1 : 0).toArray();
        topology.surroundings.sumByIsland(declared, 1);
        for (int island : Ints.where(given.length, k -> given[k] >= 0 && declared[k] > 1)) {
            warnings.add("bus " + topology.network().buses().get(given[island]).id()
                    + " is a reference bus, and so is one of another area: where no angle is measured, "
                    + (leads[island] && best[island] == given[island] ? "this" : "that")
                    + " one holds the angle. Make all but one of them a generator.");
        }
    }
}
