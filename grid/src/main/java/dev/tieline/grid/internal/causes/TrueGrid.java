package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;

/** A network and its meters as they truly are, if some causes hold. The section that has left a split bus is a further bus, without injection. */
public final class TrueGrid {
    private TrueGrid() {}

    public static Network network(Network given, Collection<Cause> causes) {
        Map<Integer, Branch> changed = new HashMap<>();
        for (Cause cause : causes) {
            if (cause.kind().isOfBranch()) {
                changed.put(
                        cause.subject(),
                        altered(
                                changed.getOrDefault(
                                        cause.subject(), given.branches().get(cause.subject())),
                                cause));
            }
        }
        Network network = changed.isEmpty() ? given : given.with(Map.of(), changed);
        for (Cause split : splits(causes)) {
            network = split(network, split);
        }
        return network;
    }

    /** The meters on a section's branches move with those. */
    public static List<Meter> meters(Network given, List<Meter> meters, Collection<Cause> causes) {
        List<Meter> moved = new ArrayList<>(meters);
        int next = given.buses().size();
        for (Cause split : splits(causes)) {
            int section = next++;
            moved.replaceAll(m -> m.bus() == split.subject() && split.parts().contains(m.branch())
                    ? new Meter(m.id(), m.type(), section, m.branch(), m.sigma()).withLocalAngle(m.isLocalAngle())
                    : m);
        }
        return moved;
    }

    private static List<Cause> splits(Collection<Cause> causes) {
        return causes.stream()
                .filter(cause -> cause.kind() == Cause.Kind.BUS_SPLIT)
                .toList();
    }

    private static Branch altered(Branch b, Cause cause) {
        return switch (cause.kind()) {
            case TAP -> b.withTap(cause.size(), b.tap().degrees());
            case SHIFT -> b.withTap(b.tap().abs(), cause.size());
            case IMPEDANCE ->
                new Branch(
                        b.id(),
                        b.from(),
                        b.to(),
                        b.impedance().times(cause.size()),
                        b.fromShunt(),
                        b.toShunt(),
                        b.tap(),
                        b.inService());
            default -> b.withService(cause.kind() == Cause.Kind.BRANCH_CLOSED);
        };
    }

    private static Network split(Network network, Cause split) {
        List<Bus> buses = new ArrayList<>(network.buses());
        Bus bus = buses.get(split.subject());
        int section = buses.size();
        buses.add(Bus.of(bus.id() + " section " + section, bus.baseKv())
                .withKind(Bus.Kind.INTERNAL)
                .withOperatingPoint(bus.voltage(), Complex.ZERO));
        IntUnaryOperator moved = end -> end == split.subject() ? section : end;
        List<Branch> branches = new ArrayList<>(network.branches());
        for (int k : split.parts()) {
            Branch b = branches.get(k);
            branches.set(
                    k,
                    new Branch(
                            b.id(),
                            moved.applyAsInt(b.from()),
                            moved.applyAsInt(b.to()),
                            b.impedance(),
                            b.fromShunt(),
                            b.toShunt(),
                            b.tap(),
                            b.inService()));
        }
        return Network.of(network.baseMva(), buses, branches);
    }
}
