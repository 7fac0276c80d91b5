package dev.tieline.io.internal.cases;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapChanger;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;

/** A network while its file is read: equipment is added to buses that are there already. */
public final class NetworkDraft {
    public final double baseMva;

    private final List<Bus> buses = new ArrayList<>();
    private final List<StoredBus> state = new ArrayList<>();
    private final List<Branch> branches = new ArrayList<>();
    private final List<TapChanger> changers = new ArrayList<>();
    private final Map<String, List<String>> busNames = new HashMap<>();
    private final Map<String, List<String>> branchNames = new HashMap<>();

    public NetworkDraft(double baseMva) {
        this.baseMva = baseMva;
    }

    public Bus bus(int number) {
        return buses.get(number);
    }

    public StoredBus stored(int bus) {
        return state.get(bus);
    }

    /** Returns its number. */
    public int add(Bus bus, StoredBus stored) {
        buses.add(bus);
        state.add(stored);
        return buses.size() - 1;
    }

    /** Adds a point inside equipment, in the area of a bus beside it. */
    public int addStar(String id, double kv, Complex voltage, int beside) {
        return add(
                Bus.of(id, kv)
                        .withKind(Bus.Kind.INTERNAL)
                        .withOperatingPoint(voltage, Complex.ZERO)
                        .withArea(bus(beside).area(), bus(beside).zone()),
                StoredBus.UNKNOWN);
    }

    /** Returns its number. One that ends at a bus out of service is open. */
    public int add(Branch branch) {
        boolean dead = bus(branch.from()).kind() == Bus.Kind.ISOLATED
                || bus(branch.to()).kind() == Bus.Kind.ISOLATED;
        branches.add(branch.withService(branch.inService() && !dead));
        branchNames.putIfAbsent(branch.id(), new ArrayList<>(0));
        return branches.size() - 1;
    }

    /**
     * Gives a branch the steps of its ratio, or of its shift.
     *
     * @param step the branch at each, counted from 0. The network keeps it, so it must hold on to nothing of the file
     */
    public void addSteps(int branch, boolean shifts, int lowest, int count, IntFunction<Branch> step) {
        boolean closed = branches.get(branch).inService();
        changers.add(TapChanger.computed(
                branch, shifts, lowest, count, k -> step.apply(k).withService(closed)));
    }

    public boolean hasBranch(String id) {
        return branchNames.containsKey(id);
    }

    public void nameBus(int bus, String name) {
        name(busNames, bus(bus).id(), name);
    }

    public void nameBranch(int branch, String name) {
        name(branchNames, branches.get(branch).id(), name);
    }

    private static void name(Map<String, List<String>> names, String id, String name) {
        List<String> known = names.computeIfAbsent(id, none -> new ArrayList<>(1));
        if (!name.isBlank() && !name.strip().equals(id) && !known.contains(name.strip())) {
            known.add(name.strip());
        }
    }

    public void addShunt(int bus, Complex admittance) {
        buses.set(bus, bus(bus).withShunt(bus(bus).shunt().plus(admittance)));
    }

    /**
     * Adds equipment that injects, in MW and Mvar.
     *
     * @param scheduled what it is set to
     * @param solved what it gives in the file's state; a part that is not known is NaN
     */
    public void inject(int bus, Complex scheduled, Complex solved) {
        Bus old = bus(bus);
        buses.set(
                bus,
                old.withKind(old.kind() == Bus.Kind.PASSIVE ? Bus.Kind.LOAD : old.kind())
                        .withOperatingPoint(old.voltage(), old.injection().plus(scheduled.times(1 / baseMva))));
        StoredBus stored = state.get(bus);
        state.set(
                bus,
                new StoredBus(
                        stored.magnitude(),
                        stored.unit(),
                        stored.degrees(),
                        stored.injection().plus(solved.times(1 / baseMva))));
    }

    /** Lets a bus hold a voltage magnitude; NaN for the one that it has. */
    public void hold(int bus, double magnitude) {
        Bus old = bus(bus);
        if (old.kind() != Bus.Kind.ISOLATED) {
            buses.set(
                    bus,
                    old.withKind(old.kind() == Bus.Kind.REFERENCE ? old.kind() : Bus.Kind.GENERATOR)
                            .withOperatingPoint(
                                    magnitude > 0
                                            ? Complex.polar(
                                                    magnitude, old.voltage().degrees())
                                            : old.voltage(),
                                    old.injection()));
        }
    }

    public void makeReference(int bus) {
        buses.set(bus, bus(bus).withKind(Bus.Kind.REFERENCE));
    }

    /** An island with nothing that injects, such as a spare busbar, is out of service. */
    public GridCase finish() {
        Components islands = new Components(buses.size());
        branches.stream().filter(Branch::inService).forEach(branch -> islands.join(branch.from(), branch.to()));
        boolean[] live = new boolean[buses.size()];
        for (int bus = 0; bus < live.length; bus++) {
            live[islands.root(bus)] |= bus(bus).kind() != Bus.Kind.PASSIVE && bus(bus).kind() != Bus.Kind.INTERNAL;
        }
        for (int bus : Ints.where(live.length, b -> !live[islands.root(b)])) {
            buses.set(bus, bus(bus).withKind(Bus.Kind.ISOLATED));
        }
        return new GridCase(
                Network.of(baseMva, buses, branches)
                        .withNames(busNames, branchNames)
                        .withTapChangers(changers),
                state);
    }
}
