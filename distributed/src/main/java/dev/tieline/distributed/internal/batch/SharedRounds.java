package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.internal.admm.ReliableTransport;
import dev.tieline.kernel.internal.arrays.Waits;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Lets several <em>streams</em> of frames share a session's rounds. Each stream is a thread with an estimator of its own. When all
 * have reached their next meeting point, what they have to say goes out as one message for each other area.
 */
final class SharedRounds implements AutoCloseable {
    private final Session session;

    /** A permit for each stream that may compute at a time. */
    private final Semaphore cores;

    private final List<Channel> channels = new ArrayList<>();
    private final ExecutorService threads = Executors.newCachedThreadPool(work -> {
        Thread thread = new Thread(work, "tieline-stream");
        thread.setDaemon(true);
        return thread;
    });

    SharedRounds(Session session, int threadCount) {
        this.session = session;
        cores = new Semaphore(threadCount);
    }

    /** One stream's transport. A request is its part for each member that gets one; for a sum, this area is among them. */
    private final class Channel implements ReliableTransport {
        private final int number = channels.size();

        /** An empty one says that the stream's work has ended. */
        private final BlockingQueue<Optional<Map<Integer, Wire.Part>>> requests = new LinkedBlockingQueue<>();

        private final BlockingQueue<SortedMap<Integer, Wire.Part>> answers = new LinkedBlockingQueue<>();

        private SortedMap<Integer, Wire.Part> meet(Map<Integer, Wire.Part> request) {
            cores.release();
            requests.add(Optional.of(request));
            try {
                return Waits.await(answers::take);
            } finally {
                cores.acquireUninterruptibly();
            }
        }

        @Override
        public List<Message> exchange(List<Message> outgoing) {
            Map<Integer, Wire.Part> request = new TreeMap<>();
            outgoing.forEach(message -> request.put(message.to(), Parts.encode(number, false, message.values())));
            return meet(request).entrySet().stream()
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
            Map<Integer, Wire.Part> request = new TreeMap<>();
            IntStream.range(0, session.members.size()).forEach(member -> request.put(member, own));
            double[] total = new double[values.length];
            meet(request).values().forEach(part -> Parts.add(part, total));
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
                    cores.acquireUninterruptibly();
                    try {
                        return work.apply(channel.number, channel);
                    } finally {
                        cores.release();
                        channel.requests.add(Optional.empty());
                    }
                }))
                .toList();
        for (Collection<Channel> live = channels.subList(0, streams); !live.isEmpty(); ) {
            Map<Channel, Map<Integer, Wire.Part>> requests = new LinkedHashMap<>();
            for (Channel channel : live) {
                Waits.await(channel.requests::take)
                        .ifPresentOrElse(
                                request -> requests.put(channel, request),
                                () -> Waits.await(results.get(channel.number)::get));
            }
            if (!requests.isEmpty()) {
                round(requests);
            }
            live = requests.keySet();
        }
        return results.stream().map(result -> Waits.await(result::get)).toList();
    }

    private void round(Map<Channel, Map<Integer, Wire.Part>> requests) {
        Map<Integer, List<Wire.Part>> byMember = new TreeMap<>();
        requests.values()
                .forEach(request ->
                        request.forEach((member, part) -> byMember.computeIfAbsent(member, none -> new ArrayList<>())
                                .add(part)));
        List<Wire.Part> own = byMember.remove(session.own);
        Map<Integer, Wire.Round> outgoing = new TreeMap<>();
        byMember.forEach((member, parts) ->
                outgoing.put(member, Wire.Round.newBuilder().addAllParts(parts).build()));
        Map<Integer, List<Wire.Part>> heard = session.round(
                outgoing, (member, message) -> Parts.check(message, byMember.getOrDefault(member, List.of())));
        heard.put(session.own, own == null ? List.of() : own);
        List<SortedMap<Integer, Wire.Part>> answers = Stream.<SortedMap<Integer, Wire.Part>>generate(TreeMap::new)
                .limit(channels.size())
                .toList();
        heard.forEach((member, parts) ->
                parts.forEach(part -> answers.get(part.getStream()).put(member, part)));
        requests.keySet().forEach(channel -> channel.answers.add(answers.get(channel.number)));
    }

    /** Ends the streams, at their next meeting point at the latest. */
    @Override
    public void close() {
        threads.shutdownNow();
    }
}
