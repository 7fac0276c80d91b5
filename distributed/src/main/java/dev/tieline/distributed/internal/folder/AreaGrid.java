package dev.tieline.distributed.internal.folder;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * An area's part of the grid. Its own buses come first. After them come the far buses of its tie lines, which are of the kind
 * {@code ISOLATED}, as their injections and results are not this area's business. Each bus's area is set.
 */
public record AreaGrid(String name, Network network, int ownBuses) {
    /** Takes buses in any order, and branches that name them by their place in that order. */
    static AreaGrid of(String name, double baseMva, List<Bus> buses, List<Branch> branches) {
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
            kept.add(Bus.of(buses.get(bus).id(), 0)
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
        return new AreaGrid(name, Network.of(baseMva, kept, moved), own.length);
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

    /** The ends of those ties that lie in one of the two areas, in the order of their ids. */
    public List<Integer> ends(String other, String side) {
        return ties(other).stream()
                .flatMap(tie -> Stream.of(tie.from(), tie.to()))
                .filter(bus -> areaOf(bus).equals(side))
                .distinct()
                .sorted(Comparator.comparing(this::id))
                .toList();
    }

    /** Why it cannot share its boundary, if it cannot: a shared state is the voltage of a bus that one area owns. */
    Optional<String> fault() {
        Topology topology = new Topology(network);
        for (Branch branch : network.branches()) {
            int near = Math.min(branch.from(), branch.to());
            if (branch.otherEnd(near) >= ownBuses && topology.isSwitch(branch)) {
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
