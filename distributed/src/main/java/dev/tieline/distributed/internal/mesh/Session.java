package dev.tieline.distributed.internal.mesh;

import dev.tieline.distributed.internal.wire.Wire;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Some areas in lockstep, from a roll call until one of them fails or another wants to join. One owner. */
public final class Session {
    /** In order; this area is among them. */
    public final List<String> members;

    /** This area's place among them. */
    public final int own;

    private final Peers peers;
    private final Wire.Plan plan;
    private final Map<String, Link> links;
    private long number;

    /** A member has failed. */
    public static final class Broken extends RuntimeException {
        private static final long serialVersionUID = 1;

        /** Since when it has been waited for, by {@link System#nanoTime}. */
        public final long since;

        private Broken(String area, String what, long since) {
            super("area " + area + " " + what);
            this.since = since;
        }
    }

    /** Checks a member's message, and takes from it what is wanted. */
    public interface Reader<T> {
        T read(int member, Wire.Round message) throws Violation;
    }

    Session(Peers peers, Wire.Plan plan) {
        this.peers = peers;
        this.plan = plan;
        members = List.copyOf(new TreeSet<>(plan.getCallsMap().keySet()));
        own = members.indexOf(peers.own);
        links = Map.copyOf(peers.links);
    }

    /** Whether an area outside wants to join. */
    public boolean hasNewcomer() {
        return peers.hasNewcomer(members);
    }

    /** What another member said of itself when it connected. */
    public Wire.Hello hello(int member) {
        synchronized (peers) {
            return Objects.requireNonNull(link(member).hello);
        }
    }

    private Link link(int member) {
        Link link = links.get(members.get(member));
        if (link == null) {
            throw new Broken(members.get(member), "is not connected", System.nanoTime());
        }
        return link;
    }

    /** Sends one message to every other member, and returns what each member said, with this one. */
    public <T> List<T> broadcast(Wire.Round message, Reader<T> reader) {
        Map<Integer, Wire.Round> outgoing = new TreeMap<>();
        IntStream.range(0, members.size())
                .filter(member -> member != own)
                .forEach(member -> outgoing.put(member, message));
        SortedMap<Integer, T> heard = receive(send(outgoing), reader);
        try {
            heard.put(own, reader.read(own, message));
        } catch (Violation e) {
            throw new IllegalArgumentException("this area would send " + e.getMessage(), e);
        }
        return List.copyOf(heard.values());
    }

    /** A round whose messages have gone to some members, each of whom owes one. */
    public record Sent(long number, Set<Integer> members) {}

    public Sent send(Map<Integer, Wire.Round> outgoing) {
        number++;
        synchronized (peers) {
            peers.rounds += outgoing.isEmpty() ? 0 : 1;
            outgoing.forEach((member, message) -> link(member)
                    .send(Wire.Envelope.newBuilder()
                            .setRound(message.toBuilder()
                                    .setSession(plan.getSession())
                                    .setNumber(number))));
            peers.reassure(members);
        }
        return new Sent(number, Set.copyOf(outgoing.keySet()));
    }

    /** Waits for the messages of the oldest round that is under way. */
    public <T> SortedMap<Integer, T> receive(Sent round, Reader<T> reader) {
        Map<Integer, Wire.Round> arrived = new TreeMap<>();
        synchronized (peers) {
            long since = System.nanoTime();
            while (true) {
                round.members.forEach(member -> arrived.computeIfAbsent(member, absent -> poll(absent, since)));
                if (arrived.size() == round.members.size()) {
                    break;
                }
                peers.await();
            }
        }
        SortedMap<Integer, T> heard = new TreeMap<>();
        arrived.forEach((member, message) -> {
            try {
                Violation.unless(message.getNumber() == round.number, "a round out of turn");
                heard.put(member, reader.read(member, message));
            } catch (Violation e) {
                peers.refuse(link(member), String.valueOf(e.getMessage()));
                throw new Broken(members.get(member), "was refused", System.nanoTime());
            }
        });
        return heard;
    }

    /** A member's next message; null if it may still come. */
    private Wire.@Nullable Round poll(int member, long since) {
        Link link = link(member);
        for (Wire.Round message = link.rounds.poll(); message != null; message = link.rounds.poll()) {
            if (message.getSession() == plan.getSession()) {
                return message;
            }
        }
        if (link.closed) {
            throw new Broken(link.area, "has gone", since);
        }
        if (link.presence.getCall() > plan.getCallsOrThrow(link.area)) {
            throw new Broken(link.area, "has called for a new session", since);
        }
        if (System.nanoTime() - since > peers.timeout) {
            throw new Broken(link.area, "has not answered in time", since);
        }
        return null;
    }

    /** Does work that rests on the other members' numbers. If they make it fail, however well formed they were, only the session ends. */
    public <T> T guarding(Supplier<T> work) {
        try {
            return work.get();
        } catch (Broken | CancellationException e) {
            throw e;
        } catch (RuntimeException | OutOfMemoryError e) {
            // A count that is absurd asks for an array that no heap holds.
            peers.warn("estimating with the other areas has failed (" + e.getMessage() + ").");
            throw new Broken(peers.own, "has failed", System.nanoTime());
        }
    }

    /** The newest version that all members speak. */
    public int protocol() {
        return Handshake.agreed(IntStream.range(0, members.size())
                .filter(member -> member != own)
                .mapToObj(this::hello)
                .toList());
    }
}
