package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.internal.admm.ReliableTransport;
import dev.tieline.kernel.internal.arrays.Waits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Lets several <em>streams</em> of frames share a session's rounds. Each stream is a thread with an estimator of its own. When all
 * have reached their next meeting point, what they have to say goes out as one message for each other area.
 *
 * <p>Few streams compute at a time, and each hands its turn straight to the next: waking threads costs more than a small area's algebra.
 */
final class SharedRounds implements AutoCloseable {
    private final Session session;

    /** How many streams may compute at a time; those that wait for a turn; and the turns that none waited for. */
    private final int turns;

    private final Queue<Channel> waiting = new ConcurrentLinkedQueue<>();
    private final Semaphore unused = new Semaphore(0);

    private final List<Channel> channels = new ArrayList<>();
    private final ExecutorService threads = Executors.newCachedThreadPool(work -> {
        Thread thread = new Thread(work, "tieline-stream");
        thread.setDaemon(true);
        return thread;
    });

    SharedRounds(Session session, int threadCount) {
        this.session = session;
        turns = threadCount;
    }

    private void passTurn() {
        Channel next = waiting.poll();
        (next == null ? unused : next.turn).release();
    }

    private static void take(Semaphore semaphore, int permits) {
        Waits.await(() -> {
            semaphore.acquire(permits);
            return permits;
        });
    }

    /** One stream's transport. A request is its part for each member that gets one; for a sum, this area is among them. */
    private final class Channel implements ReliableTransport {
        private final int number = channels.size();

        private final Semaphore turn = new Semaphore(0);

        /** Null once the stream's work has ended. It is the stream's during its turn, as the answer is, and else the session's. */
        private @Nullable Map<Integer, Wire.Part> request;

        private final SortedMap<Integer, Wire.Part> answer = new TreeMap<>();

        private SortedMap<Integer, Wire.Part> meet(Map<Integer, Wire.Part> parts) {
            request = parts;
            answer.clear();
            passTurn();
            take(turn, 1);
            return answer;
        }

        @Override
        public List<Message> exchange(List<Message> outgoing) {
            Map<Integer, Wire.Part> parts = new TreeMap<>();
            outgoing.forEach(message -> parts.put(message.to(), Parts.encode(number, false, message.values())));
            return meet(parts).entrySet().stream()
                    .map(heard -> new Message(
                            heard.getKey(),
                            session.own,
                            outgoing.get(0).round(),
                            Parts.add(
                                    heard.getValue(),
                                    new double[heard.getValue().getLength()])))
                    .toList();
        }

        @Override
        public double[] sum(double[] values) {
            Wire.Part own = Parts.encode(number, true, values);
            Map<Integer, Wire.Part> parts = new TreeMap<>();
            IntStream.range(0, session.members.size()).forEach(member -> parts.put(member, own));
            double[] total = new double[values.length];
            meet(parts).values().forEach(part -> Parts.add(part, total));
            return total;
        }
    }

    /** A stream's work on its run of the items. A stream has the same transport each time. */
    interface Work<I, R> {
        List<R> on(int stream, ReliableTransport transport, List<I> run);
    }

    /** Deals some items to at most so many streams, in runs of equal length, and returns their results in order. */
    <I, R> List<R> deal(List<I> items, int streams, Work<I, R> work) {
        int each = Math.max(1, (items.size() + streams - 1) / streams);
        return run(
                        (items.size() + each - 1) / each,
                        (stream, transport) -> work.on(
                                stream,
                                transport,
                                items.subList(stream * each, Math.min(items.size(), (stream + 1) * each))))
                .stream()
                .flatMap(List::stream)
                .toList();
    }

    private <T> List<T> run(int streams, BiFunction<Integer, ReliableTransport, T> work) {
        while (channels.size() < streams) {
            channels.add(new Channel());
        }
        List<Future<T>> results = channels.subList(0, streams).stream()
                .map(channel -> threads.submit(() -> {
                    try {
                        take(channel.turn, 1);
                        return work.apply(channel.number, channel);
                    } finally {
                        channel.request = null;
                        passTurn();
                    }
                }))
                .toList();
        // Many streams go in two halves, so that one computes while the other's messages travel.
        int half = streams > Agenda.FEW_STREAMS ? (streams + 1) / 2 : streams;
        Deque<Round> travelling = new ArrayDeque<>();
        advance(channels.subList(0, half), results).ifPresent(travelling::add);
        advance(channels.subList(half, streams), results).ifPresent(travelling::add);
        while (!travelling.isEmpty()) {
            Round oldest = travelling.remove();
            oldest.receive();
            advance(oldest.live, results).ifPresent(travelling::add);
        }
        return results.stream().map(result -> Waits.await(result::get)).toList();
    }

    /** Lets some streams work up to their next meeting point, and sends what they say there, unless all have ended. */
    private Optional<Round> advance(List<Channel> streams, List<? extends Future<?>> results) {
        waiting.addAll(streams);
        IntStream.range(0, turns).forEach(turn -> passTurn());
        take(unused, turns);
        streams.stream()
                .filter(channel -> channel.request == null)
                .forEach(ended -> Waits.await(results.get(ended.number)::get));
        List<Channel> live =
                streams.stream().filter(channel -> channel.request != null).toList();
        return live.isEmpty() ? Optional.empty() : Optional.of(new Round(live));
    }

    /** Making one sends the requests of some streams. */
    private final class Round {
        private final List<Channel> live;
        private final Map<Integer, List<Wire.Part>> byMember = new TreeMap<>();
        private final Session.Sent sent;

        Round(List<Channel> live) {
            this.live = live;
            for (Channel channel : live) {
                Objects.requireNonNull(channel.request)
                        .forEach((member, part) -> byMember.computeIfAbsent(member, none -> new ArrayList<>())
                                .add(part));
            }
            Map<Integer, Wire.Round> outgoing = new TreeMap<>();
            byMember.forEach((member, parts) -> outgoing.put(
                    member, Wire.Round.newBuilder().addAllParts(parts).build()));
            outgoing.remove(session.own);
            sent = session.send(outgoing);
        }

        void receive() {
            Map<Integer, List<Wire.Part>> heard = session.receive(
                    sent, (member, message) -> Parts.check(message, byMember.getOrDefault(member, List.of())));
            heard.put(session.own, byMember.getOrDefault(session.own, List.of()));
            heard.forEach((member, parts) ->
                    parts.forEach(part -> channels.get(part.getStream()).answer.put(member, part)));
        }
    }

    /** Ends the streams, at their next meeting point at the latest. */
    @Override
    public void close() {
        threads.shutdownNow();
    }
}
