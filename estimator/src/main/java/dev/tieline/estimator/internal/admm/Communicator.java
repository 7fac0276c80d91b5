package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Transport;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Steps of messages over a transport that may lose them, and sums over all areas. Each call of the transport counts as a round. */
final class Communicator {
    /** A step that is still incomplete after this many attempts has a dead link. */
    private static final int MOST_ATTEMPTS = 100;

    /** The areas on all hosts. */
    final int areaCount;

    private final Transport transport;
    private final List<Area> areas;
    private final int[] ids;
    private final int[][] neighbours;
    private long round;

    Traffic traffic = new Traffic();

    Communicator(Transport transport, List<Area> areas, int areaCount) {
        this.transport = transport;
        this.areas = areas;
        this.areaCount = areaCount;
        ids = areas.stream().mapToInt(area -> area.id).toArray();
        neighbours = areas.stream()
                .map(area ->
                        area.links.stream().mapToInt(Layout.Link::neighbour).toArray())
                .toArray(int[][]::new);
    }

    /** Whether some areas are on other hosts. */
    boolean isApart() {
        return ids.length < areaCount;
    }

    boolean isFirstVersion() {
        return transport instanceof ReliableTransport reliable && reliable.isFirstVersion();
    }

    /** Throws unless the hosts together have each area once. */
    void checkHosts() {
        double[] hosts = gather(areas, areaCount, (area, sums) -> sums[area.id] = 1);
        for (int k = 0; k < areaCount; k++) {
            if (hosts[k] != 1) {
                throw new IllegalArgumentException(
                        hosts[k] == 0
                                ? "no host has area " + k
                                        + ": give this one all areas, or a transport whose sum adds the arrays of all hosts"
                                : "area " + k + " is on more than one host");
            }
        }
    }

    /** Delivers every outbox to the matching inbox; false if some link is dead. */
    boolean tryExchange() {
        if (transport instanceof ReliableTransport || transport.equals(Transport.direct())) {
            return new Step().attempt() == 0;
        }
        return exchangeAndSum(0, () -> new double[0]) != null;
    }

    /**
     * An exchange, and a sum over all areas of what follows from it, in two rounds: the sum also says whether every message has arrived.
     *
     * @param share this host's part of the sum; it is asked for once, when this host's inboxes are full
     * @return null if some link is dead
     */
    double @Nullable [] exchangeAndSum(int length, Supplier<double[]> share) {
        Step step = new Step();
        double[] own = null;
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            int awaited = step.attempt();
            own = own == null && awaited == 0 ? share.get() : own;
            double[] values = own == null ? new double[length + 1] : Arrays.copyOf(own, length + 1);
            values[length] = awaited;
            double[] sums = sum(values);
            if (sums[length] == 0) {
                return Arrays.copyOf(sums, length);
            }
        }
        return null;
    }

    /** The messages of one exchange. */
    private final class Step {
        private final List<Transport.Message> outgoing = new ArrayList<>();
        private final boolean[][] arrived = new boolean[ids.length][];
        private long bytes;
        private int awaited;

        Step() {
            round++;
            for (int k = 0; k < ids.length; k++) {
                arrived[k] = new boolean[neighbours[k].length];
                for (int l = 0; l < neighbours[k].length; l++) {
                    outgoing.add(new Transport.Message(ids[k], neighbours[k][l], round, areas.get(k).outbox[l]));
                    bytes += (long) Double.BYTES * areas.get(k).outbox[l].length;
                }
            }
            awaited = outgoing.size();
        }

        /** Sends them all, and returns how many of the neighbours' are still missing. */
        int attempt() {
            traffic.round(outgoing.size(), bytes);
            for (Transport.Message message : transport.exchange(Collections.unmodifiableList(outgoing))) {
                int k = Arrays.binarySearch(ids, message.to());
                int l = k < 0 ? -1 : Arrays.binarySearch(neighbours[k], message.from());
                if (l >= 0 && message.round() == round && !arrived[k][l]) {
                    if (message.values().length != areas.get(k).outbox[l].length) {
                        throw new IllegalArgumentException(
                                "the message of area " + message.from() + " to area " + message.to()
                                        + " has the wrong length: give all hosts the same partition, settings and number of frames");
                    }
                    arrived[k][l] = true;
                    areas.get(k).inbox[l] = message.values();
                    awaited--;
                }
            }
            return awaited;
        }
    }

    /** Adds this host's total to those of the others. For each area that counts as a message out and one back. */
    double[] sum(double[] total) {
        traffic.round(2L * ids.length, 2L * ids.length * total.length * Double.BYTES);
        return transport.sum(total);
    }

    /** Adds the areas' arrays, or subtotals of them, in order. */
    <T> double[] sum(List<T> parts, int length, BiConsumer<T, double[]> addPart) {
        return sum(total(parts, length, addPart));
    }

    /** As that, where each area sends only its own stretch of the array. */
    <T> double[] gather(List<T> parts, int length, BiConsumer<T, double[]> addPart) {
        traffic.round(2L * ids.length, (ids.length + 1L) * length * Double.BYTES);
        return transport.sum(total(parts, length, addPart));
    }

    /** Replaces some numbers by their sums over all hosts and others by their maxima, in one round. */
    void reduce(double[] sums, double[] maxima) {
        int places = isApart() ? areaCount : 1;
        double[] own = Arrays.copyOf(sums, sums.length + places * maxima.length);
        System.arraycopy(maxima, 0, own, sums.length + (isApart() ? ids[0] : 0) * maxima.length, maxima.length);
        double[] all = sum(own);
        System.arraycopy(all, 0, sums, 0, sums.length);
        for (int at = sums.length; at < all.length; at++) {
            int which = (at - sums.length) % maxima.length;
            maxima[which] = Math.max(maxima[which], all[at]);
        }
    }

    /** This host's part of a sum. */
    static <T> double[] total(List<T> parts, int length, BiConsumer<T, double[]> addPart) {
        double[] total = new double[length];
        parts.forEach(part -> addPart.accept(part, total));
        return total;
    }
}
