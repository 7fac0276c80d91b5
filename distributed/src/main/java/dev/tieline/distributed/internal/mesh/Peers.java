package dev.tieline.distributed.internal.mesh;

import dev.tieline.distributed.internal.folder.Manifest;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.io.internal.text.Source;
import io.grpc.Status;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;

/** The other areas, as far as this one knows of them. It is the monitor that guards itself and every {@link Link}. */
public final class Peers {
    /** How often an area that waits to join is told that a roll call is coming. */
    private static final long REASSURANCE = TimeUnit.MILLISECONDS.toNanos(250);

    /** No stranger can make it hold more warnings. */
    private static final int MOST_WARNINGS = 200;

    final String own;
    final Set<String> areas;
    final Handshake handshake;

    /** In nanoseconds. */
    final long timeout;

    /** The streams of the areas that agree with this one. */
    final SortedMap<String, Link> links = new TreeMap<>();

    /** The areas that are not worth waiting for: they are done, or were refused. */
    final Set<String> left = new HashSet<>();

    /** What differs, by area. */
    final SortedMap<String, String> disputes = new TreeMap<>();

    /** Whether this area is done, or refuses to go on. If it ends otherwise, it may return. */
    boolean leaving;

    /** When some area last said that it is coming. */
    long promised;

    /** What this area has sent. */
    long rounds;

    long messages;
    long bytes;

    private final Map<String, Long> barredUntil = new HashMap<>();
    private final Set<String> warned = new HashSet<>();
    private final Queue<String> warnings = new ArrayDeque<>();

    public Peers(Manifest manifest, Handshake handshake, Duration patience) {
        own = manifest.name();
        areas = manifest.areas().keySet();
        this.handshake = handshake;
        timeout = patience.toNanos();
        promised = System.nanoTime() - timeout;
    }

    void greet(Link link, Wire.Hello hello) throws Violation {
        List<String> differences = handshake.differences(link.area, hello);
        if (!differences.isEmpty()) {
            disputes.put(link.area, "area " + link.area + " does not agree with this one: " + Source.some(differences));
            link.close(Status.OK);
            return;
        }
        if (barredUntil.containsKey(link.area) && System.nanoTime() - barredUntil.get(link.area) < 0) {
            link.close(Status.UNAVAILABLE.withDescription("refused for now, after a malformed message"));
            return;
        }
        handshake.doubts(hello).forEach(this::warn);
        link.hello = hello;
        link.knocked = true;
        disputes.remove(link.area);
        left.remove(link.area);
        Link earlier = links.put(link.area, link);
        if (earlier != null) {
            earlier.close(Status.ABORTED.withDescription("a newer stream of this area has taken over"));
        }
    }

    /** Drops a stream. One that had been accepted keeps its area out for the length of the timeout, so that the others get on. */
    synchronized void refuse(Link link, String what) {
        warn("a peer with area " + link.area + "'s certificate was refused: it sent " + what + ".");
        if (link.hello != null) {
            left.add(link.area);
            barredUntil.put(link.area, System.nanoTime() + timeout);
        }
        link.close(Status.INVALID_ARGUMENT.withDescription("refused for sending " + what));
    }

    /** Tells the others not to wait for this area. */
    public synchronized void leave() {
        leaving = true;
    }

    /** Keeps a warning for the caller's thread, unless it has been given before. */
    public synchronized void warn(String warning) {
        if (warned.size() < MOST_WARNINGS && warned.add(warning)) {
            warnings.add(warning);
        }
    }

    /** The warnings since the last call. */
    public synchronized List<String> takeWarnings() {
        List<String> taken = List.copyOf(warnings);
        warnings.clear();
        return taken;
    }

    /** Whether an area outside a session wants to join. */
    synchronized boolean hasNewcomer(Collection<String> members) {
        return links.values().stream()
                .anyMatch(link -> !members.contains(link.area) && (link.knocked || link.isReady()));
    }

    /** Tells the areas that wait outside a session that it is still at work. */
    void reassure(Collection<String> members) {
        for (Link link : List.copyOf(links.values())) {
            if (link.isReady() && !members.contains(link.area) && System.nanoTime() - link.reassured > REASSURANCE) {
                link.reassured = System.nanoTime();
                link.tell(Wire.Presence.newBuilder()
                        .setCall(link.told.getCall())
                        .setComing(true)
                        .build());
            }
        }
    }

    /** Waits for news, or for a moment. */
    @SuppressWarnings("WaitNotInLoop") // Its callers loop.
    void await() {
        try {
            wait(50);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException("the estimation was interrupted");
        }
    }

    /** What this area has sent, and in how many rounds, by the names of an estimator's statistics. */
    public synchronized Map<String, Long> traffic() {
        Map<String, Long> counts = new LinkedHashMap<>();
        counts.put("areas", (long) areas.size());
        counts.put("message_rounds", rounds);
        counts.put("messages", messages);
        counts.put("message_bytes", bytes);
        return counts;
    }
}
