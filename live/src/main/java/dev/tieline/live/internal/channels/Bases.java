package dev.tieline.live.internal.channels;

import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.text.Source;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** What 1 pu is in a stream, which has volts to neutral and amperes. */
final class Bases {
    /** For a bus without a base voltage. Any real stream is then far from plausible. */
    static final double STAND_IN_KV = 1;

    private Bases() {}

    static boolean isKnown(Bus bus) {
        return bus.baseKv() > 0;
    }

    static double of(Network network, int bus, boolean isCurrent) {
        Bus at = network.buses().get(bus);
        double kv = isKnown(at) ? at.baseKv() : STAND_IN_KV;
        return 1000 * (isCurrent ? network.baseMva() / kv : kv) / Math.sqrt(3);
    }

    /** For one who sends the phasors of some buses. */
    static void warnOfStandIns(Network network, IntStream buses, Consumer<String> warnings) {
        List<String> unknown = buses.distinct()
                .mapToObj(network.buses()::get)
                .filter(bus -> !isKnown(bus))
                .map(Bus::id)
                .toList();
        if (!unknown.isEmpty()) {
            warnings.accept("the grid gives no base voltage for bus " + Source.some(unknown)
                    + ", so the stream takes 1 kV there.");
        }
    }
}
