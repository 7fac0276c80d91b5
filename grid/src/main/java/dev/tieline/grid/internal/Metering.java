package dev.tieline.grid.internal;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The meters of a network, checked, and which of them count. Immutable. */
public final class Metering {
    final Topology topology;
    final List<Meter> meters;
    /** The numbers of the meters that count. */
    final int[] active;

    private final List<String> warnings = new ArrayList<>();

    public Metering(Topology topology, List<Meter> meters) {
        this.topology = topology;
        this.meters = meters;
        active = IntStream.range(0, meters.size())
                .filter(i -> counts(meters.get(i)))
                .toArray();
    }

    private boolean counts(Meter meter) {
        Network network = topology.network();
        if (meter.bus() < 0
                || meter.bus() >= network.buses().size()
                || meter.branch() < Meter.NO_BRANCH
                || meter.branch() >= network.branches().size()) {
            throw new IllegalArgumentException("meter " + meter.id() + " names a bus or branch that the network lacks");
        }
        if (meter.branch() != Meter.NO_BRANCH) {
            Branch branch = network.branches().get(meter.branch());
            if (branch.from() != meter.bus() && branch.to() != meter.bus()) {
                throw new IllegalArgumentException(
                        "meter " + meter.id() + " does not stand at an end of branch " + branch.id());
            }
            if (!branch.inService()) {
                warnings.add("meter " + meter.id() + " is set aside: branch " + branch.id() + " is out of service");
                return false;
            }
        }
        return Double.isFinite(meter.sigma());
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    /** The meters that count, by area. */
    int[][] byArea(Areas areas) {
        IntStream.Builder[] lists = new IntStream.Builder[areas.names().size()];
        Arrays.setAll(lists, k -> IntStream.builder());
        for (int i : active) {
            lists[areas.areaOf(meters.get(i).bus())].add(i);
        }
        return Arrays.stream(lists).map(list -> list.build().toArray()).toArray(int[][]::new);
    }
}
