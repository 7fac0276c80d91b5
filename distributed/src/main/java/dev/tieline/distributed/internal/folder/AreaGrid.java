package dev.tieline.distributed.internal.folder;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * An area's part of the grid. Its own buses come first. After them come the far buses of its tie lines, which are of the kind
 * {@code ISOLATED}, as their injections and results are not this area's business. Each bus's area is set. A far bus's base voltage is the one that its tie line's parameters take.
 *
 * @param agreed by a branch's id, what the two operators have agreed on for a tie line whose ids are their own
 */
public record AreaGrid(String name, Network network, int ownBuses, Map<String, Agreed> agreed) {
    /** A tie line's name, and whether this area has only its own half. Its far bus stands for the end of that tie alone. */
    public record Agreed(String name, boolean half) {}

    /** Takes buses in any order, and branches that name them by their place in that order. */
    static AreaGrid of(
            String name, double baseMva, List<Bus> buses, List<Branch> branches, Map<String, Agreed> agreed) {
        int[] own = Ints.where(buses.size(), bus -> buses.get(bus).area().equals(name));
        int[] far = branches.stream()
                .flatMapToInt(branch -> IntStream.of(branch.from(), branch.to()))
                .filter(bus -> !buses.get(bus).area().equals(name))
                .distinct()
                .sorted()
                .toArray();
        List<Bus> kept = new ArrayList<>();
        int[] place = new int[buses.size()];
        for (int bus : own) {
            place[bus] = kept.size();
            kept.add(buses.get(bus));
        }
        for (int bus : far) {
            place[bus] = kept.size();
            kept.add(Bus.of(buses.get(bus).id(), buses.get(bus).baseKv())
                    .withKind(Bus.Kind.ISOLATED)
                    .withArea(buses.get(bus).area(), "1"));
        }
        List<Branch> moved = branches.stream()
                .map(b -> new Branch(
                        b.id(),
                        place[b.from()],
                        place[b.to()],
                        b.impedance(),
                        b.fromShunt(),
                        b.toShunt(),
                        b.tap(),
                        b.inService()))
                .toList();
        return new AreaGrid(name, Network.of(baseMva, kept, moved), own.length, Map.copyOf(agreed));
    }

    public String areaOf(int bus) {
        return network.buses().get(bus).area();
    }

    public String id(int bus) {
        return network.buses().get(bus).id();
    }

    /** The branches between this area and another. */
    public List<Branch> ties(String other) {
        return network.branches().stream()
                .filter(branch -> areaOf(branch.from()).equals(other)
                        || areaOf(branch.to()).equals(other))
                .toList();
    }

    /** What both areas call a tie line. */
    public String sharedId(Branch tie) {
        Agreed named = agreed.get(tie.id());
        return named == null ? tie.id() : named.name;
    }

    /** What they call one of its ends. */
    public String sharedId(Branch tie, int bus) {
        return agreed.containsKey(tie.id()) ? sharedId(tie) + "@" + areaOf(bus) : id(bus);
    }

    public boolean isHalf(Branch tie) {
        Agreed named = agreed.get(tie.id());
        return named != null && named.half;
    }

    /** The ends of those ties that lie in one of the two areas, by their shared ids. */
    public SortedMap<String, Integer> ends(String other, String side) {
        SortedMap<String, Integer> ends = new TreeMap<>();
        for (Branch tie : ties(other)) {
            int bus = areaOf(tie.from()).equals(side) ? tie.from() : tie.to();
            ends.put(sharedId(tie, bus), bus);
        }
        return ends;
    }

    /** Why it cannot share its boundary, if it cannot: a shared state is the voltage of a bus that one area owns. */
    Optional<String> fault() {
        Topology topology = new Topology(network);
        for (Branch branch : network.branches()) {
            int near = Math.min(branch.from(), branch.to());
            if (isHalf(branch)
                    && (branch.from() != near || branch.tap().minus(Complex.ONE).abs() > 0)) {
                return Optional.of("the half line " + branch.id() + " must begin at this area's bus, and have no tap");
            }
            if (branch.otherEnd(near) >= ownBuses && topology.isSwitch(branch) && !isHalf(branch)) {
                return Optional.of("the tie line " + branch.id() + " has no impedance, so buses " + id(branch.from())
                        + " and " + id(branch.to()) + " are one node");
            }
            if (branch.otherEnd(near) >= ownBuses
                    && topology.ratio(near).minus(Complex.ONE).abs() > 1e-12) {
                return Optional.of("bus " + id(near)
                        + " has a tie line, and a transformer without impedance makes it one node with bus "
                        + id(topology.home(topology.node(near))));
            }
        }
        return Optional.empty();
    }
}
