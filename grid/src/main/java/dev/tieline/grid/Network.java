package dev.tieline.grid;

import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/** A balanced grid in per unit. Immutable. */
public final class Network {
    private final double baseMva;
    private final List<Bus> buses;
    private final List<Branch> branches;
    private final Map<String, Integer> busIndex;
    private final Map<String, Integer> branchIndex;

    private Network(double baseMva, List<Bus> buses, List<Branch> branches) {
        this.baseMva = Checks.positive("the base power", baseMva);
        this.buses = buses;
        this.branches = branches;
        busIndex = index("bus", buses, Bus::id);
        branchIndex = index("branch", branches, Branch::id);
        for (Branch branch : branches) {
            Objects.checkIndex(branch.from(), buses.size());
            Objects.checkIndex(branch.to(), buses.size());
        }
    }

    /** Creates a network. Ids must be unique among the buses and among the branches. */
    public static Network of(double baseMva, List<Bus> buses, List<Branch> branches) {
        return new Network(baseMva, List.copyOf(buses), List.copyOf(branches));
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

    /** The numbers of the buses that have no load and no generator. */
    public int[] passiveBuses() {
        return Ints.where(buses.size(), bus -> buses.get(bus).kind() == Bus.Kind.PASSIVE);
    }
}
