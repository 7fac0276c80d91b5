package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Transport;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.BiConsumer;

/** Steps of messages over a transport that may lose them, and sums over all areas. It counts the traffic of both. */
final class Communicator {
    /** A step that is still incomplete after this many attempts has a dead link. */
    private static final int MOST_ATTEMPTS = 100;

    private final Transport transport;
    private final List<Area> areas;
    private final int[] ids;
    private final int[][] neighbours;
    private long round;

    Traffic traffic = new Traffic();

    Communicator(Transport transport, List<Area> areas) {
        this.transport = transport;
        this.areas = areas;
        ids = areas.stream().mapToInt(area -> area.id).toArray();
        neighbours = areas.stream()
                .map(area ->
                        area.links.stream().mapToInt(Layout.Link::neighbour).toArray())
                .toArray(int[][]::new);
    }

    /** Delivers every outbox to the matching inbox; false if some link is dead. */
    boolean tryExchange() {
        round++;
        List<Transport.Message> outgoing = new ArrayList<>();
        long size = 0;
        boolean[][] arrived = new boolean[ids.length][];
        for (int k = 0; k < ids.length; k++) {
            arrived[k] = new boolean[neighbours[k].length];
            for (int l = 0; l < neighbours[k].length; l++) {
                outgoing.add(new Transport.Message(ids[k], neighbours[k][l], round, areas.get(k).outbox[l]));
                size += (long) Double.BYTES * areas.get(k).outbox[l].length;
            }
        }
        int awaited = outgoing.size();
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            traffic.rounds.increment();
            traffic.messages.add(outgoing.size());
            traffic.bytes.add(size);
            for (Transport.Message message : transport.exchange(Collections.unmodifiableList(outgoing))) {
                int k = Arrays.binarySearch(ids, message.to());
                int l = k < 0 ? -1 : Arrays.binarySearch(neighbours[k], message.from());
                if (l >= 0 && message.round() == round && !arrived[k][l]) {
                    arrived[k][l] = true;
                    areas.get(k).inbox[l] = message.values();
                    awaited--;
                }
            }
            if (transport.sum(new double[] {awaited})[0] == 0) {
                return true;
            }
        }
        return false;
    }

    /** Adds the areas' arrays, or subtotals of them, in order. For each area that counts as a message out and one back. */
    <T> double[] sum(List<T> parts, int length, BiConsumer<T, double[]> addPart) {
        traffic.bytes.add((ids.length - 1L) * length * Double.BYTES);
        return gather(parts, length, addPart);
    }

    /** As {@link #sum}, where each area sends only its own stretch of the array. */
    <T> double[] gather(List<T> parts, int length, BiConsumer<T, double[]> addPart) {
        double[] total = new double[length];
        parts.forEach(part -> addPart.accept(part, total));
        traffic.messages.add(2L * ids.length);
        traffic.bytes.add((ids.length + 1L) * length * Double.BYTES);
        return transport.sum(total);
    }
}
