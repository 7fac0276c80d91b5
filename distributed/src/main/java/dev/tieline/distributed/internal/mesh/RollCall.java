package dev.tieline.distributed.internal.mesh;

import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.io.InputException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * Finds who takes part in the next session. Each area says that it is ready and whom it sees so. Once all that it expects are,
 * or its time is up, the first by name sends a plan for those that all see each other. One owner.
 */
public final class RollCall {
    /** However often others say that they are coming, it waits no longer than so many timeouts. */
    private static final int MOST_TIMEOUTS = 20;

    /** An area that so many plans in a row have left waiting cannot reach some member. Its call is then ignored. */
    private static final int MOST_PASSED_OVER = 3;

    /** After a dispute at the start, the areas that have not called yet get this long to learn of it. */
    private static final long LINGER = TimeUnit.SECONDS.toNanos(10);

    private final Peers peers;
    private final Path folder;
    private final Runnable whileWaiting;
    private final SecureRandom random = new SecureRandom();
    private long call;

    public RollCall(Peers peers, Path folder, Runnable whileWaiting) {
        this.peers = peers;
        this.folder = folder;
        this.whileWaiting = whileWaiting;
    }

    /**
     * Returns the next session, which may have this area alone.
     *
     * @param since when the wait for the expected areas began, by {@link System#nanoTime}
     * @param strict whether a dispute is an error, as it is before any frame is done; later it only keeps that area out
     */
    public Session hold(Collection<String> expected, long since, boolean strict) {
        call = Math.max(call + 1, 1000 * System.currentTimeMillis());
        long began = System.nanoTime();
        long grace = Math.min(peers.timeout, Math.max(TimeUnit.SECONDS.toNanos(1), peers.timeout / 4));
        while (true) {
            whileWaiting.run();
            synchronized (peers) {
                if (strict && !peers.disputes.isEmpty()) {
                    throw dispute();
                }
                peers.disputes.values().forEach(dispute -> peers.warn(dispute + "."));
                long now = System.nanoTime();
                long overdue = Math.max(
                        now - began - MOST_TIMEOUTS * peers.timeout,
                        Math.min(now - began - grace, Math.min(now - since, now - peers.promised) - peers.timeout));
                Optional<Wire.Plan> plan = attempt(expected, overdue, grace);
                if (plan.isPresent()) {
                    return begin(plan.get());
                }
                peers.await();
            }
        }
    }

    private Optional<Wire.Plan> attempt(Collection<String> expected, long overdue, long grace) {
        List<Link> links = List.copyOf(peers.links.values());
        for (Link link : links) {
            if (link.plan.getCallsOrDefault(peers.own, 0) == call) {
                return Optional.of(link.plan);
            }
        }
        List<Link> ready = links.stream().filter(Link::isReady).toList();
        List<String> names = ready.stream().map(link -> link.area).toList();
        announce(Wire.Presence.newBuilder()
                .setCall(call)
                .setReady(true)
                .addAllSees(names)
                .build());
        boolean complete = Stream.concat(
                        expected.stream(),
                        links.stream().filter(link -> link.knocked).map(link -> link.area))
                .allMatch(area -> area.equals(peers.own)
                        || names.contains(area)
                        || peers.left.contains(area)
                        || peers.disputes.containsKey(area));
        if (!complete && overdue < 0) {
            return Optional.empty();
        }
        if (!ready.isEmpty() && names.get(0).compareTo(peers.own) < 0) {
            // The leader may have begun to wait a timeout later.
            if (overdue > peers.timeout + 2 * grace) {
                ready.get(0).answered = ready.get(0).presence.getCall();
            }
            return Optional.empty();
        }
        List<Link> members = seeingEachOther(ready);
        if (members.size() < ready.size() && overdue < grace) {
            return Optional.empty();
        }
        Wire.Plan.Builder plan =
                Wire.Plan.newBuilder().setSession(random.nextLong()).putCalls(peers.own, call);
        members.forEach(link -> plan.putCalls(link.area, link.presence.getCall()));
        members.forEach(link -> link.send(Wire.Envelope.newBuilder().setPlan(plan)));
        return Optional.of(plan.build());
    }

    private void announce(Wire.Presence presence) {
        List<Link> behind = peers.links.values().stream()
                .filter(link -> !link.told.equals(presence))
                .toList();
        behind.forEach(link -> link.tell(presence));
        peers.rounds += behind.isEmpty() ? 0 : 1;
    }

    private List<Link> seeingEachOther(List<Link> ready) {
        List<Link> members = new ArrayList<>();
        for (Link link : ready) {
            List<String> sees = link.presence.getSeesList();
            if (sees.contains(peers.own)
                    && members.stream()
                            .allMatch(other -> sees.contains(other.area)
                                    && other.presence.getSeesList().contains(link.area))) {
                members.add(link);
            }
        }
        return members;
    }

    private Session begin(Wire.Plan plan) {
        peers.rounds += plan.getCallsCount() > 1 ? 1 : 0;
        for (Link link : List.copyOf(peers.links.values())) {
            link.knocked = false;
            link.rounds.removeIf(round -> round.getSession() != plan.getSession());
            if (plan.containsCalls(link.area)) {
                link.answered = plan.getCallsOrThrow(link.area);
                link.passedOver = 0;
            } else {
                link.passedOver += link.isReady() ? 1 : 0;
                link.answered = link.passedOver >= MOST_PASSED_OVER ? link.presence.getCall() : link.answered;
                link.tell(Wire.Presence.newBuilder().setCall(call).build());
            }
        }
        return new Session(peers, plan);
    }

    private InputException dispute() {
        long began = System.nanoTime();
        Map<String, String> all = new TreeMap<>(peers.disputes);
        while (System.nanoTime() - began < Math.min(LINGER, peers.timeout)
                && !peers.areas.stream()
                        .allMatch(area -> area.equals(peers.own)
                                || peers.links.containsKey(area)
                                || peers.left.contains(area)
                                || all.containsKey(area))) {
            peers.await();
            all.putAll(peers.disputes);
        }
        peers.leave();
        return new InputException(
                folder, 0, String.join("; ", all.values()), "Make them the same in both areas, and start again");
    }
}
