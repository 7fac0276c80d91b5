package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.folder.AreaGrid;
import dev.tieline.distributed.internal.mesh.Handshake;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.boundary.Seams;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/** Works out an area's seams from its ties, and from what its neighbours have said of their ends. */
final class Boundaries {
    private Boundaries() {}

    /**
     * The seams among some areas.
     *
     * @param said for each other member, this area's hello to it and its own
     */
    static Seams among(AreaGrid grid, List<String> members, boolean complete, IntFunction<List<Wire.Hello>> said) {
        Network network = grid.network();
        int own = members.indexOf(grid.name());
        int[] owner = IntStream.range(0, network.buses().size())
                .map(bus -> members.indexOf(grid.areaOf(bus)))
                .map(area -> area < 0 ? own : area)
                .toArray();
        int[] joinedTo = Ints.identity(owner.length);
        List<Wire.Hello> heard = new ArrayList<>();
        SortedMap<Integer, int[]> shared = new TreeMap<>();
        for (int member : Ints.where(members.size(), area -> area != own)) {
            List<Wire.Hello> hellos = said.apply(member);
            Map<String, Integer> ends = new HashMap<>(grid.ends(members.get(member), grid.name()));
            ends.putAll(grid.ends(members.get(member), members.get(member)));
            ToIntFunction<Wire.BoundaryBus> numberOf = bus -> Objects.requireNonNull(ends.get(bus.getId()));
            heard.add(hellos.get(1));
            int[] buses = hellos.stream()
                    .sorted(Comparator.comparing(Wire.Hello::getArea))
                    .flatMap(hello -> hello.getBusesList().stream())
                    .filter(bus -> bus.getNode().equals(bus.getId()))
                    .mapToInt(numberOf)
                    .toArray();
            if (buses.length > 0) {
                shared.put(member, buses);
            }
            Map<String, Integer> firstOfNode = new HashMap<>();
            List<Wire.BoundaryBus> far = hellos.get(1).getBusesList();
            far.forEach(bus -> firstOfNode.merge(bus.getNode(), numberOf.applyAsInt(bus), Math::min));
            far.forEach(
                    bus -> joinedTo[numberOf.applyAsInt(bus)] = Objects.requireNonNull(firstOfNode.get(bus.getNode())));
        }
        return new Seams(own, members.size(), complete, owner, joinedTo, shared, Handshake.agreed(heard));
    }

    /** As many streams as keep their work spaces, and a round of their penalty matrices, to a modest size. */
    static int affordableStreams(AreaGrid grid, int meters, Collection<String> areas, int wanted) {
        long widest = areas.stream()
                .filter(area -> !area.equals(grid.name()))
                .mapToLong(area -> 2L
                        * (grid.ends(area, area).size()
                                + grid.ends(area, grid.name()).size()))
                .max()
                .orElse(0);
        return (int) Math.max(
                1, Math.min(wanted, Math.min(1_000_000 / (meters + 1), 2_000_000 / (widest * widest + 1))));
    }
}
