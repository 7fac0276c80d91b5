package dev.tieline.grid;

import dev.tieline.kernel.internal.arrays.Checks;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The range that a bus's estimated voltage magnitude must keep to.
 *
 * @param bus the number of the bus
 * @param lowest 0 for no lower limit
 * @param highest infinite for no upper limit
 */
public record VoltageLimit(int bus, double lowest, double highest) {
    /** Checks the values. */
    public VoltageLimit {
        Checks.limits("a voltage magnitude", Math.max(lowest, Double.MIN_NORMAL), highest);
    }

    /** The limits that the case gives its buses in service. */
    public static List<VoltageLimit> fromCase(Network network) {
        List<Bus> buses = network.buses();
        return IntStream.range(0, buses.size())
                .filter(i ->
                        buses.get(i).kind() != Bus.Kind.ISOLATED && buses.get(i).vmMax() > 0)
                .mapToObj(i ->
                        new VoltageLimit(i, buses.get(i).vmMin(), buses.get(i).vmMax()))
                .toList();
    }
}
