package dev.tieline.distributed.internal.folder;

import dev.tieline.distributed.internal.tls.TrialAuthority;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.io.Frame;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An operator's own model as an area: all that lies on its side of the tie lines. */
public final class OwnModel {
    private final AreaGrid grid;

    /**
     * Cuts the model.
     *
     * @param isReference whether an own bus is to hold the angle
     */
    public OwnModel(String name, Network network, List<TieLine> ties, IntPredicate isReference) {
        if (ties.stream().map(tie -> tie.agreed().name()).distinct().count() < ties.size()) {
            throw new IllegalArgumentException(
                    "two lines end at one boundary node: give --ties a table that leaves that node out");
        }
        BitSet beyond = beyond(network, ties);
        List<Bus> buses = new ArrayList<>();
        for (Bus bus : network.buses()) {
            Bus.Kind kind = isReference.test(buses.size())
                    ? Bus.Kind.REFERENCE
                    : bus.kind() == Bus.Kind.REFERENCE ? Bus.Kind.GENERATOR : bus.kind();
            buses.add(bus.withKind(kind).withArea(beyond.get(buses.size()) ? "" : name, "1"));
        }
        List<Branch> branches = new ArrayList<>(network.branches());
        Map<String, AreaGrid.Agreed> agreed = new HashMap<>();
        for (TieLine tie : ties) {
            Branch b = branches.get(tie.branch());
            int far = buses.size();
            buses.add(Bus.of(
                            tie.agreed().name() + "@" + tie.area(),
                            buses.get(b.otherEnd(tie.near())).baseKv())
                    .withArea(tie.area(), "1"));
            boolean outward = b.from() == tie.near();
            branches.set(
                    tie.branch(),
                    new Branch(
                            b.id(),
                            outward ? b.from() : far,
                            outward ? far : b.to(),
                            b.impedance(),
                            b.fromShunt(),
                            b.toShunt(),
                            b.tap(),
                            b.inService()));
            agreed.put(b.id(), tie.agreed());
        }
        branches.removeIf(branch -> beyond.get(branch.from()) || beyond.get(branch.to()));
        grid = AreaGrid.of(name, network.baseMva(), buses, branches, agreed);
        grid.fault().ifPresent(fault -> {
            throw new IllegalArgumentException(fault + ": choose other tie lines");
        });
    }

    /** The buses that only the ties lead to, such as an equivalent of the neighbour. */
    private static BitSet beyond(Network network, List<TieLine> ties) {
        Set<Integer> cut = ties.stream().map(TieLine::branch).collect(Collectors.toSet());
        Components parts = new Components(network.buses().size());
        for (int k : Ints.where(network.branches().size(), branch -> !cut.contains(branch))) {
            parts.join(
                    network.branches().get(k).from(), network.branches().get(k).to());
        }
        Set<Integer> far = ties.stream()
                .map(tie -> parts.root(network.branches().get(tie.branch()).otherEnd(tie.near())))
                .collect(Collectors.toSet());
        for (TieLine tie : ties) {
            if (far.contains(parts.root(tie.near()))) {
                throw new IllegalArgumentException(
                        "the ties do not cut the grid: bus "
                                + network.buses().get(tie.near()).id()
                                + " is still joined to the far end of one. List every branch to a neighbour, also those that are open");
            }
        }
        BitSet beyond = new BitSet();
        IntStream.range(0, network.buses().size())
                .filter(bus -> far.contains(parts.root(bus)))
                .forEach(beyond::set);
        return beyond;
    }

    public int buses() {
        return grid.ownBuses();
    }

    /** Without an authority, the folder gets no certificates. */
    public void write(
            Measurements measurements,
            Iterator<Frame> frames,
            Path folder,
            SortedMap<String, Address> addresses,
            @Nullable TrialAuthority authority,
            Consumer<String> warnings)
            throws IOException {
        FolderWriter writer = new FolderWriter(measurements, List.of(grid));
        List<String> leftOut = writer.leftOut();
        if (!leftOut.isEmpty()) {
            warnings.accept("these rows stand beyond the tie lines, and are left out: " + Source.some(leftOut) + ".");
        }
        writer.write(frames, List.of(folder), addresses, authority);
    }
}
