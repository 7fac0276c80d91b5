package dev.tieline.grid.internal.following;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Components;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Tells from a frame's readings which of a network's islands are dead. Those count as out of service, so that their zeros are no fault; and buses
 * out of service that are alive count as in service. It depends on the branches' statuses alone. Immutable.
 */
final class Islands {
    /** Under this many per unit a voltmeter reads a dead bus, on which some voltage is induced. */
    private static final double DEAD = 0.1;

    /** Powers and currents are none if the mean of their squares, in sigmas, is under the first; each counts as the second at most, for one may be a spike. */
    private static final double QUIET = 6;

    private static final double LOUDEST = 16;

    /** So many readings of a kind vote, which no few wrong ones can sway. */
    private static final int VOTES = 15;

    /** For a part of a grid, which cannot tell. */
    static final Islands NONE = new Islands(Network.of(1, List.of(), List.of()), List.of(), false);

    /** The islands that are in doubt. */
    private final List<Island> doubtful = new ArrayList<>();

    private final List<Meter> meters;

    /**
     * An island.
     *
     * @param voltmeters for each, the meter of the magnitude twice, or those of the two parts
     * @param flows the meters of powers and of currents' sizes
     * @param isFed whether the network gives it a source
     * @param isIdle whether it gives it no load either
     * @param isOut whether all its buses are out of service
     */
    private record Island(int[] buses, int[] voltmeters, int[] flows, boolean isFed, boolean isIdle, boolean isOut) {}

    /** With {@code switched}, a bus out of service may have been joined to live ones. */
    Islands(Network network, List<Meter> meters, boolean switched) {
        this.meters = meters;
        List<Bus> buses = network.buses();
        Components joined = Components.ofBuses(network);
        if (IntStream.range(0, buses.size()).allMatch(bus -> joined.root(bus) == 0)
                && buses.stream().noneMatch(Islands::isOut)) {
            return;
        }
        Map<Integer, List<Integer>> metersIn = IntStream.range(0, meters.size())
                .boxed()
                .filter(i -> Double.isFinite(meters.get(i).sigma()))
                .collect(Collectors.groupingBy(i -> joined.root(meters.get(i).bus())));
        IntStream.range(0, buses.size())
                .boxed()
                .collect(Collectors.groupingBy(joined::root, TreeMap::new, Collectors.toList()))
                .forEach((root, members) -> {
                    List<Bus> own = members.stream().map(buses::get).toList();
                    boolean out = own.stream().allMatch(Islands::isOut);
                    List<Integer> read = metersIn.getOrDefault(root, List.of());
                    if (out ? own.size() > 1 : switched || own.stream().noneMatch(Islands::isOut)) {
                        doubtful.add(new Island(
                                members.stream().mapToInt(bus -> bus).toArray(),
                                voltmeters(read),
                                read.stream()
                                        .filter(i -> !meters.get(i).type().isVoltage()
                                                && !meters.get(i).type().isAngle())
                                        .mapToInt(i -> i)
                                        .toArray(),
                                own.stream()
                                        .anyMatch(bus -> bus.kind() == Bus.Kind.REFERENCE
                                                || bus.kind() == Bus.Kind.GENERATOR
                                                || bus.injection().re() > 0),
                                own.stream()
                                        .allMatch(bus -> bus.kind() == Bus.Kind.PASSIVE
                                                || bus.kind() == Bus.Kind.INTERNAL
                                                || isOut(bus)),
                                out));
                    }
                });
    }

    private static boolean isOut(Bus bus) {
        return bus.kind() == Bus.Kind.ISOLATED;
    }

    private int[] voltmeters(List<Integer> read) {
        Map<Integer, Integer> imaginary = new HashMap<>();
        read.stream()
                .filter(i -> meters.get(i).type() == MeterType.V_IM)
                .forEach(i -> imaginary.put(meters.get(i).bus(), i));
        return read.stream()
                .flatMapToInt(i -> switch (meters.get(i).type()) {
                    case VM -> IntStream.of(i, i);
                    case V_RE ->
                        Stream.ofNullable(imaginary.get(meters.get(i).bus()))
                                .flatMapToInt(other -> IntStream.of(i, other));
                    default -> IntStream.empty();
                })
                .toArray();
    }

    /** Writes which of the doubtful islands are dead, and says whether that has changed. It allocates nothing. */
    boolean judge(double[] frame, BitSet dead) {
        boolean anyAlive = false;
        for (int k = 0; k < doubtful.size() && !anyAlive; k++) {
            anyAlive = !isDead(doubtful.get(k), frame);
        }
        boolean changed = false;
        for (int k = 0; k < doubtful.size(); k++) {
            // Where nothing is alive, the units are wrong or the readings are, and the frame must say so.
            boolean verdict = isDead(doubtful.get(k), frame) && (anyAlive || doubtful.get(k).isOut);
            changed |= verdict != dead.get(k);
            dead.set(k, verdict);
        }
        return changed;
    }

    /** A voltmeter alone can read zero by a blown fuse, so the flows must agree. */
    private boolean isDead(Island island, double[] frame) {
        int low = 0;
        int votes = 0;
        for (int k = 0; k < island.voltmeters.length && votes < VOTES; k += 2) {
            double level = Math.max(Math.abs(frame[island.voltmeters[k]]), Math.abs(frame[island.voltmeters[k + 1]]));
            votes += Double.isFinite(level) ? 1 : 0;
            low += level < DEAD ? 1 : 0;
        }
        if (votes > 0 && 2 * low <= votes) {
            return false;
        }
        double squares = 0;
        int flows = 0;
        for (int k = 0; k < island.flows.length && flows < VOTES; k++) {
            double value = frame[island.flows[k]];
            flows += Double.isFinite(value) ? 1 : 0;
            double sigmas = value == 0 || !Double.isFinite(value)
                    ? 0
                    : value / meters.get(island.flows[k]).sigma();
            squares += Math.min(LOUDEST, sigmas * sigmas);
        }
        return squares <= QUIET * flows && (votes > 0 || island.isIdle || (!island.isFed && flows > 0));
    }

    /** A network of these statuses, with the dead islands out of service and the others in service. */
    Network energised(Network network, BitSet dead) {
        Map<Integer, Bus> buses = new HashMap<>();
        BitSet off = new BitSet();
        for (int k = 0; k < doubtful.size(); k++) {
            for (int number : doubtful.get(k).buses) {
                Bus bus = network.buses().get(number);
                if (dead.get(k) != isOut(bus)) {
                    // A spare busbar has no injection; of an island that the file gave none at all, nothing is known.
                    boolean spare = !doubtful.get(k).isOut && bus.injection().abs() == 0;
                    buses.put(
                            number,
                            bus.withKind(dead.get(k) ? Bus.Kind.ISOLATED : spare ? Bus.Kind.PASSIVE : Bus.Kind.LOAD));
                }
                off.set(number, dead.get(k) && !doubtful.get(k).isOut);
            }
        }
        Map<Integer, Branch> branches = new HashMap<>();
        for (int k = 0; !off.isEmpty() && k < network.branches().size(); k++) {
            Branch branch = network.branches().get(k);
            if (branch.inService() && off.get(branch.from())) {
                branches.put(k, branch.withService(false));
            }
        }
        return buses.isEmpty() ? network : network.with(buses, branches);
    }
}
