package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.internal.admm.ReliableTransport;
import dev.tieline.kernel.internal.arrays.Waits;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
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
        for (List<Channel> live = channels.subList(0, streams); !live.isEmpty(); ) {
            waiting.addAll(live);
            IntStream.range(0, turns).forEach(turn -> passTurn());
            take(unused, turns);
            live.stream()
                    .filter(channel -> channel.request == null)
                    .forEach(ended -> Waits.await(results.get(ended.number)::get));
            live = live.stream().filter(channel -> channel.request != null).toList();
            if (!live.isEmpty()) {
                round(live);
            }
        }
        return results.stream().map(result -> Waits.await(result::get)).toList();
    }

    private void round(List<Channel> live) {
        Map<Integer, List<Wire.Part>> byMember = new TreeMap<>();
        for (Channel channel : live) {
            Objects.requireNonNull(channel.request)
                    .forEach((member, part) -> byMember.computeIfAbsent(member, none -> new ArrayList<>())
                            .add(part));
        }
        List<Wire.Part> own = byMember.remove(session.own);
        Map<Integer, Wire.Round> outgoing = new TreeMap<>();
        byMember.forEach((member, parts) ->
                outgoing.put(member, Wire.Round.newBuilder().addAllParts(parts).build()));
        Map<Integer, List<Wire.Part>> heard = session.round(
                outgoing, (member, message) -> Parts.check(message, byMember.getOrDefault(member, List.of())));
        heard.put(session.own, own == null ? List.of() : own);
        heard.forEach((member, parts) ->
                parts.forEach(part -> channels.get(part.getStream()).answer.put(member, part)));
    }

    /** Ends the streams, at their next meeting point at the latest. */
    @Override
    public void close() {
        threads.shutdownNow();
    }
}
