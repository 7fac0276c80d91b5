package dev.tieline.grid;

import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/** A balanced grid in per unit. Immutable. */
public final class Network {
    private final double baseMva;
    private final List<Bus> buses;
    private final List<Branch> branches;
    private final Map<String, Integer> busIndex;
    private final Map<String, Integer> branchIndex;

    private final Map<String, List<String>> busNames;
    private final Map<String, List<String>> branchNames;

    /** By twice the branch's number, and one more for a changer that shifts. */
    private final Map<Integer, TapChanger> changers;

    private Network(double baseMva, List<Bus> buses, List<Branch> branches) {
        this.baseMva = Checks.positive("the base power", baseMva);
        this.buses = buses;
        this.branches = branches;
        busIndex = index("bus", buses, Bus::id);
        branchIndex = index("branch", branches, Branch::id);
        busNames = Map.of();
        branchNames = Map.of();
        changers = Map.of();
        for (Branch branch : branches) {
            Objects.checkIndex(branch.from(), buses.size());
            Objects.checkIndex(branch.to(), buses.size());
        }
    }

    /** With the elements of another network, in their order. */
    private Network(
            Network same,
            List<Bus> buses,
            List<Branch> branches,
            Map<String, List<String>> busNames,
            Map<String, List<String>> branchNames,
            Map<Integer, TapChanger> changers) {
        baseMva = same.baseMva;
        busIndex = same.busIndex;
        branchIndex = same.branchIndex;
        this.buses = buses;
        this.branches = branches;
        this.busNames = busNames;
        this.branchNames = branchNames;
        this.changers = changers;
    }

    /** Creates a network. Ids must be unique among the buses and among the branches. */
    public static Network of(double baseMva, List<Bus> buses, List<Branch> branches) {
        return new Network(baseMva, List.copyOf(buses), List.copyOf(branches));
    }

    /** A copy in which buses and branches, by their ids, have other names too. Names need not be unique; files may use one that is. */
    public Network withNames(Map<String, List<String>> ofBuses, Map<String, List<String>> ofBranches) {
        return new Network(this, buses, branches, copy(ofBuses), copy(ofBranches), changers);
    }

    /** A copy whose transformers have these steps, for {@link Control}s that give positions. */
    public Network withTapChangers(List<TapChanger> all) {
        Map<Integer, TapChanger> keyed = new HashMap<>();
        all.forEach(changer -> keyed.put(
                2 * Objects.checkIndex(changer.branch(), branches.size()) + (changer.shifts() ? 1 : 0), changer));
        return new Network(this, buses, branches, busNames, branchNames, keyed);
    }

    /** A copy in which some buses and branches, by their numbers, have other values. They must keep their ids and their ends. */
    public Network with(Map<Integer, Bus> otherBuses, Map<Integer, Branch> otherBranches) {
        otherBranches.forEach((number, branch) -> {
            Branch old = branches.get(number);
            if (!old.id().equals(branch.id()) || old.from() != branch.from() || old.to() != branch.to()) {
                throw new IllegalArgumentException("branch " + old.id() + " must keep its id and its ends");
            }
        });
        otherBuses.forEach((number, bus) -> {
            if (!buses.get(number).id().equals(bus.id())) {
                throw new IllegalArgumentException("bus " + buses.get(number).id() + " must keep its id");
            }
        });
        return new Network(
                this, replaced(buses, otherBuses), replaced(branches, otherBranches), busNames, branchNames, changers);
    }

    /** Whether both are copies of one network, whatever their values. */
    @SuppressWarnings("ReferenceEquality") // Copies share their index.
    boolean hasElementsOf(Network other) {
        return busIndex == other.busIndex;
    }

    private static <T> List<T> replaced(List<T> all, Map<Integer, T> some) {
        if (some.isEmpty()) {
            return all;
        }
        List<T> copy = new ArrayList<>(all);
        some.forEach(copy::set);
        return Collections.unmodifiableList(copy);
    }

    /** The steps of a branch's ratio, or of its shift, if they are known. */
    public Optional<TapChanger> tapChanger(int branch, boolean shifts) {
        return Optional.ofNullable(changers.get(2 * branch + (shifts ? 1 : 0)));
    }

    private static Map<String, List<String>> copy(Map<String, List<String>> names) {
        Map<String, List<String>> copy = new HashMap<>(names);
        copy.replaceAll((id, others) -> List.copyOf(others));
        return copy;
    }

    private static <T> Map<String, Integer> index(String kind, List<T> items, Function<T, String> id) {
        Map<String, Integer> index = new HashMap<>(2 * items.size());
        for (T item : items) {
            if (index.putIfAbsent(id.apply(item), index.size()) != null) {
                throw new IllegalArgumentException(kind + " " + id.apply(item) + " is defined twice");
            }
        }
        return index;
    }

    /** The three-phase base power. */
    public double baseMva() {
        return baseMva;
    }

    /** The buses, in the order of results. */
    public List<Bus> buses() {
        return buses;
    }

    /** The branches, with those out of service. */
    public List<Branch> branches() {
        return branches;
    }

    /** The number of the bus with an id, or -1. */
    public int busIndex(String id) {
        return busIndex.getOrDefault(id, -1);
    }

    /** The number of the branch with an id, or -1. */
    public int branchIndex(String id) {
        return branchIndex.getOrDefault(id, -1);
    }

    /** What the grid's file calls a bus besides its id. */
    public List<String> busNames(int bus) {
        return busNames.getOrDefault(buses.get(bus).id(), List.of());
    }

    /** What the grid's file calls a branch besides its id. */
    public List<String> branchNames(int branch) {
        return branchNames.getOrDefault(branches.get(branch).id(), List.of());
    }

    /** The numbers of the buses that have no load and no generator. */
    public int[] passiveBuses() {
        return Ints.where(buses.size(), bus -> buses.get(bus).kind() == Bus.Kind.PASSIVE);
    }
}
