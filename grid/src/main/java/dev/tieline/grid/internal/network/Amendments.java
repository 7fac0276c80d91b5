package dev.tieline.grid.internal.network;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.DoubleStream;

/**
 * How a frame's network differs from the one that a model was prepared for, where that needs new values alone: taps, shunts, and open branches
 * that part no island. They travel as numbers at the frame's end. Immutable.
 *
 * @param buses those with another shunt, by number
 * @param branches those with other values, or open
 */
public record Amendments(Map<Integer, Bus> buses, Map<Integer, Branch> branches) {
    public static final Amendments NONE = new Amendments(Map.of(), Map.of());

    /** Beyond so many degrees more of a shift, the flat start and the last frame's state are both too far off. */
    private static final double LARGEST_TURN = 10;

    /** The first number of a record, which the element's number and its complex values follow. */
    private static final int BUS = 0;

    private static final int CLOSED = 1;
    private static final int OPEN = 2;

    /** Empty if another network of the same elements needs a preparation of its own. */
    public static Optional<Amendments> between(Topology base, Network other) {
        Network network = base.network();
        Map<Integer, Bus> buses = differing(network.buses(), other.buses());
        Map<Integer, Branch> branches = differing(network.branches(), other.branches());
        branches.entrySet()
                .removeIf(branch -> !branch.getValue().inService()
                        && !network.branches().get(branch.getKey()).inService());
        Amendments found = new Amendments(buses, branches);
        boolean fits = buses.entrySet().stream()
                        .allMatch(bus -> bus.getValue().kind()
                                == network.buses().get(bus.getKey()).kind())
                && branches.entrySet().stream()
                        .allMatch(
                                branch -> isAmendment(base, network.branches().get(branch.getKey()), branch.getValue()))
                && (found.opened().length == 0 || keepsIslands(other, branches.values()));
        return fits ? Optional.of(found) : Optional.empty();
    }

    /** The elements of a second list that are not those of the first, by number. */
    public static <T> Map<Integer, T> differing(List<T> first, List<T> second) {
        Map<Integer, T> found = new TreeMap<>();
        // A list that is the same object says so at once.
        for (int k = first.equals(second) ? first.size() : 0; k < first.size(); k++) {
            if (!Objects.equals(first.get(k), second.get(k))) {
                found.put(k, second.get(k));
            }
        }
        return found;
    }

    /** Whether one form of a branch can stand for another by its values, islands aside. */
    public static boolean isAmendment(Topology base, Branch before, Branch after) {
        return before.inService()
                && !base.isSwitch(before)
                && !base.isSwitch(after)
                && Math.abs(after.tap().times(before.tap().inverse()).degrees()) <= LARGEST_TURN;
    }

    private static boolean keepsIslands(Network other, Collection<Branch> changed) {
        Components joined = Components.ofBuses(other);
        return changed.stream().allMatch(branch -> joined.root(branch.from()) == joined.root(branch.to()));
    }

    public int size() {
        return buses.size() + branches.size();
    }

    /** The numbers of the amended branches that are open, ascending. */
    public int[] opened() {
        return branches.entrySet().stream()
                .filter(branch -> !branch.getValue().inService())
                .mapToInt(Map.Entry::getKey)
                .toArray();
    }

    public Topology applyTo(Topology base) {
        return size() == 0 ? base : base.amended(base.network().with(buses, branches));
    }

    /** A frame's first so many values, with these amendments after them. It is the frame itself if that is the same. */
    public double[] appendTo(double[] frame, int readings) {
        DoubleStream.Builder numbers = DoubleStream.builder();
        buses.forEach((number, bus) -> write(numbers.add(BUS).add(number), bus.shunt()));
        branches.forEach((number, b) -> write(
                numbers.add(b.inService() ? CLOSED : OPEN).add(number),
                b.impedance(),
                b.fromShunt(),
                b.toShunt(),
                b.tap()));
        double[] tail = numbers.build().toArray();
        if (tail.length == 0 && frame.length == readings) {
            return frame;
        }
        double[] longer = Arrays.copyOf(frame, readings + tail.length);
        System.arraycopy(tail, 0, longer, readings, tail.length);
        return longer;
    }

    private static void write(DoubleStream.Builder numbers, Complex... values) {
        for (Complex value : values) {
            numbers.add(value.re()).add(value.im());
        }
    }

    /** Those that follow so many values of a frame. */
    public static Amendments read(double[] frame, int readings, Network base) {
        if (frame.length == readings) {
            return NONE;
        }
        Amendments found = new Amendments(new TreeMap<>(), new TreeMap<>());
        for (DoubleBuffer in = DoubleBuffer.wrap(frame, readings, frame.length - readings); in.hasRemaining(); ) {
            int kind = (int) in.get();
            int number = (int) in.get();
            if (kind == BUS) {
                found.buses.put(number, base.buses().get(number).withShunt(complex(in)));
            } else {
                Branch b = base.branches().get(number);
                found.branches.put(
                        number,
                        new Branch(
                                b.id(),
                                b.from(),
                                b.to(),
                                complex(in),
                                complex(in),
                                complex(in),
                                complex(in),
                                kind == CLOSED));
            }
        }
        return found;
    }

    private static Complex complex(DoubleBuffer in) {
        return new Complex(in.get(), in.get());
    }
}
