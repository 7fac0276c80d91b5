package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Meters for simulations. They come in adjacent groups: a phasor's two parts, or P and Q. */
public final class Placement {
    private final List<Meter> meters = new ArrayList<>();

    private Placement() {}

    /**
     * PMUs as in the paper's 118-bus test: 65% of the bus voltages with sigma 0.01, and the current at 55% of the branch
     * ends with sigma 0.02. An island of measured branches that draws no voltage gets one.
     */
    public static List<Meter> phasors(Topology topology, long seed) {
        Random random = new Random(seed);
        Network network = topology.network();
        int buses = network.buses().size();
        Placement currents = new Placement();
        Components islands = new Components(buses);
        for (int k = 0; k < network.branches().size(); k++) {
            Branch branch = network.branches().get(k);
            for (int bus : new int[] {branch.from(), branch.to()}) {
                if (branch.inService() && random.nextDouble() < 0.55) {
                    currents.add(bus, k, 0.02, MeterType.I_RE, MeterType.I_IM);
                    if (!topology.isSwitch(branch)) {
                        islands.join(branch.from(), branch.to());
                    }
                }
            }
        }
        boolean[] chosen = new boolean[buses];
        boolean[] anchored = new boolean[buses];
        for (int bus = 0; bus < buses; bus++) {
            chosen[bus] = random.nextDouble() < 0.65;
            anchored[islands.root(bus)] |= chosen[bus];
        }
        Placement all = new Placement();
        for (int bus = 0; bus < buses; bus++) {
            if (chosen[bus] || (islands.root(bus) == bus && !anchored[bus])) {
                all.add(bus, Meter.NO_BRANCH, 0.01, MeterType.V_RE, MeterType.V_IM);
            }
        }
        currents.meters.forEach(m -> all.add(m.bus(), m.branch(), m.sigma(), m.type()));
        return all.meters;
    }

    /**
     * PMUs as they are installed: each reads its bus's voltage with sigma 0.002, and the current into each of its branches with
     * sigma 0.005. Half of the buses draw one, and so does any bus that none would reach.
     */
    public static List<Meter> installed(Topology topology, long seed) {
        Random random = new Random(seed);
        Network network = topology.network();
        boolean[] chosen = new boolean[network.buses().size()];
        IntStream.range(0, chosen.length).forEach(bus -> chosen[bus] = random.nextBoolean());
        Placement all = new Placement();
        for (int bus : Ints.where(chosen.length, k -> network.buses().get(k).kind() != Bus.Kind.ISOLATED)) {
            chosen[bus] |= Arrays.stream(topology.branchesAt(bus))
                    .noneMatch(k -> chosen[network.branches().get(k).otherEnd(bus)]);
            if (chosen[bus]) {
                all.add(bus, Meter.NO_BRANCH, 0.002, MeterType.V_RE, MeterType.V_IM);
                Arrays.stream(topology.branchesAt(bus))
                        .forEach(k -> all.add(bus, k, 0.005, MeterType.I_RE, MeterType.I_IM));
            }
        }
        return all.meters;
    }

    /** Voltage magnitude with sigma 0.004, and P and Q with sigma 0.01 at every bus and every from end. */
    public static List<Meter> scada(Topology topology) {
        Network network = topology.network();
        Placement all = new Placement();
        for (int bus = 0; bus < network.buses().size(); bus++) {
            if (network.buses().get(bus).kind() != Bus.Kind.ISOLATED) {
                all.add(bus, Meter.NO_BRANCH, 0.004, MeterType.VM);
                all.add(bus, Meter.NO_BRANCH, 0.01, MeterType.P, MeterType.Q);
            }
        }
        for (int k = 0; k < network.branches().size(); k++) {
            if (network.branches().get(k).inService()) {
                all.add(network.branches().get(k).from(), k, 0.01, MeterType.P, MeterType.Q);
            }
        }
        return all.meters;
    }

    private void add(int bus, int branch, double sigma, MeterType... types) {
        for (MeterType type : types) {
            meters.add(new Meter("m" + (meters.size() + 1), type, bus, branch, sigma));
        }
    }
}
