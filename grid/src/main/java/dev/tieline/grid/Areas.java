package dev.tieline.grid;

import dev.tieline.grid.internal.network.TieCosts;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.ordering.Bisection;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The control area of each bus. Immutable. */
public final class Areas {
    private final int[] areaOfBus;
    private final List<String> names;

    private Areas(int[] areaOfBus, List<String> names) {
        this.areaOfBus = areaOfBus;
        this.names = names;
    }

    /** Takes the name of each bus's area, in the network's order. Areas are numbered as they first appear. */
    public static Areas of(List<String> nameOfEachBus) {
        Map<String, Integer> numbers = new LinkedHashMap<>();
        int[] areas = nameOfEachBus.stream()
                .mapToInt(name -> numbers.computeIfAbsent(name, n -> numbers.size()))
                .toArray();
        return new Areas(areas, List.copyOf(numbers.keySet()));
    }

    /** The areas that the case gives. */
    public static Areas fromCase(Network network) {
        return of(network.buses().stream().map(Bus::area).toList());
    }

    /** The zones that the case gives. */
    public static Areas fromZones(Network network) {
        return of(network.buses().stream().map(Bus::zone).toList());
    }

    /** Cuts a network into areas of nearly equal size, with few ties and no very short ones; always the same way. */
    public static Areas cut(Network network, int count) {
        if (count < 1 || count > network.buses().size()) {
            throw new IllegalArgumentException(
                    "a grid of " + network.buses().size() + " buses cannot be cut into " + count + " areas");
        }
        return of(Arrays.stream(Bisection.partition(TieCosts.of(new Topology(network)), count))
                .mapToObj(part -> Integer.toString(part + 1))
                .toList());
    }

    /** The areas' names, by number. */
    public List<String> names() {
        return names;
    }

    /** The number of a bus's area. */
    public int areaOf(int bus) {
        return areaOfBus[bus];
    }

    int buses() {
        return areaOfBus.length;
    }
}
