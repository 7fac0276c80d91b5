package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Meters as a control centre has them: thin SCADA whose sigmas follow each transducer's range, and PMUs that read in polar form. */
final class FieldMeters {
    /** The shares of the buses with a voltmeter, of the loaded ones with P and Q, and of the branches with P and Q at one end. */
    private static final double VOLTAGES = 0.4;

    private static final double INJECTIONS = 0.6;
    private static final double FLOWS = 0.7;

    /** Transducers' ranges, in per unit on 100 MVA. Each has the least that holds 1.5 times its usual power, and errs by 1% of it. */
    private static final double[] RANGES = {0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25, 50, 1000};

    static final double SCADA_VOLTAGE_SIGMA = 0.004;

    final List<Meter> meters = new ArrayList<>();
    private final Topology topology;
    private final Network network;
    private final Quantities usual;
    private final Random random;

    FieldMeters(Topology topology, double[] usualState, Random random) {
        this.topology = topology;
        this.random = random;
        network = topology.network();
        usual = new Quantities(topology, usualState);
    }

    /** Zero injections get no meter. If it is to be {@code observable}, further flows are read until they span the grid. */
    void addScada(boolean observable) {
        BitSet passive = new BitSet();
        Arrays.stream(network.passiveBuses()).forEach(passive::set);
        for (int bus : inService()) {
            if (random.nextDouble() < VOLTAGES) {
                add(MeterType.VM, bus, Meter.NO_BRANCH, SCADA_VOLTAGE_SIGMA);
            }
            if (!passive.get(bus) && random.nextDouble() < INJECTIONS) {
                addPower(bus, Meter.NO_BRANCH);
            }
        }
        List<Branch> branches = network.branches();
        Components spanned = new Components(network.buses().size());
        boolean[] read = new boolean[branches.size()];
        for (int k = 0; k < read.length; k++) {
            read[k] = branches.get(k).inService() && random.nextDouble() < FLOWS;
            if (read[k]) {
                spanned.join(branches.get(k).from(), branches.get(k).to());
            }
        }
        for (int k = 0; k < read.length; k++) {
            Branch branch = branches.get(k);
            if (read[k]
                    || (observable && branch.inService() && spanned.root(branch.from()) != spanned.root(branch.to()))) {
                spanned.join(branch.from(), branch.to());
                addPower(random.nextBoolean() ? branch.from() : branch.to(), k);
            }
        }
    }

    private void addPower(int bus, int branch) {
        double needed = 1.5 * usual.power(bus, branch).abs() / topology.currentUnit();
        double range =
                Arrays.stream(RANGES).filter(each -> each >= needed).findFirst().orElse(needed);
        add(MeterType.P, bus, branch, 0.01 * range * topology.currentUnit());
        add(MeterType.Q, bus, branch, 0.01 * range * topology.currentUnit());
    }

    /** Each reads its bus's voltage and the current of each branch there. If it is to be {@code observable}, a bus that none sees gets one too. */
    void addPmus(double share, boolean observable) {
        List<Integer> buses = new ArrayList<>(Arrays.stream(inService()).boxed().toList());
        Collections.shuffle(buses, random);
        boolean[] seen = new boolean[network.buses().size()];
        for (int k = 0; k < buses.size(); k++) {
            int bus = buses.get(k);
            if (k >= Math.max(2, share * buses.size()) && (seen[bus] || !observable)) {
                continue;
            }
            seen[bus] = true;
            add(MeterType.VM, bus, Meter.NO_BRANCH, 0.002);
            add(MeterType.VA, bus, Meter.NO_BRANCH, 0.05);
            for (int branch : topology.branchesAt(bus)) {
                seen[network.branches().get(branch).otherEnd(bus)] = true;
                double size = Math.max(0.01, usual.current(bus, branch).abs());
                double sigma = Math.max(0.001, 0.004 * size);
                add(MeterType.IM, bus, branch, sigma);
                add(MeterType.IA, bus, branch, Math.toDegrees(sigma / size));
            }
        }
    }

    private int[] inService() {
        return Ints.where(
                network.buses().size(), bus -> network.buses().get(bus).kind() != Bus.Kind.ISOLATED);
    }

    private void add(MeterType type, int bus, int branch, double sigma) {
        meters.add(new Meter("m" + (meters.size() + 1), type, bus, branch, sigma));
    }
}
