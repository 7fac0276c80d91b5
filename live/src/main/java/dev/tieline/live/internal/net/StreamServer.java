package dev.tieline.live.internal.net;

import dev.tieline.live.internal.c37.ConfigurationWriter;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Framer;
import dev.tieline.live.internal.c37.Message;
import dev.tieline.live.internal.c37.Request;
import dev.tieline.live.internal.c37.Times;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Serves some streams on one TCP port, with the IDCODEs from 1 up; a single stream answers to any. A reader that does not keep up misses messages,
 * and holds up no other. Any thread may call.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A write that fails closes its channel.
public final class StreamServer implements AutoCloseable {
    private static final int MOST_READERS = 256;
    private static final int MOST_QUEUED = 256;
    private static final int LONGEST_COMMAND = 256;

    /** A reader is behind while this many bytes wait for it, and is dropped once it has been so, or has asked for nothing, for {@link #STALL}. */
    private static final int MOST_UNSENT = 1 << 19;

    private static final long STALL = 30 * Times.SECOND;

    public final InetSocketAddress address;
    private final Sockets sockets = new Sockets("serve");
    private final String header;
    private final Set<Reader> readers = new LinkedHashSet<>();
    private final AtomicInteger queued = new AtomicInteger();
    private final LongAdder dropped = new LongAdder();
    private List<DataLayout> streams = List.of();
    private int changes = -1;
    private volatile int streamsRead;

    /** The header is the text that describes the source. */
    public StreamServer(InetSocketAddress wanted, String header) {
        this.header = header;
        address = sockets.listen(wanted, channel -> channel.pipeline().addLast(new Reader(channel)));
        sockets.every(Times.SECOND, () -> List.copyOf(readers).forEach(Reader::review));
    }

    /** The values of {@code --connect} for so many streams. */
    public List<String> endpoints(int count) {
        return IntStream.rangeClosed(1, count)
                .mapToObj(id -> Sockets.spelt(address) + "/" + id)
                .toList();
    }

    /** Requests wait for the first call. A later one is passed on to those who read. */
    public void configure(List<DataLayout> layouts) {
        sockets.execute(() -> {
            streams = layouts;
            changes++;
            readers.forEach(Reader::reconfigure);
        });
    }

    /** Sends a frame. Its values, by stream, are asked for on the server's own thread, and only for streams that are read. */
    public void send(long time, IntFunction<double[]> values) {
        if (queued.incrementAndGet() > MOST_QUEUED) {
            queued.decrementAndGet();
            dropped.increment();
            return;
        }
        sockets.execute(() -> {
            queued.decrementAndGet();
            Map<Integer, byte[]> bodies = new HashMap<>();
            for (Reader reader : List.copyOf(readers)) {
                if (reader.started && reader.stream() >= 0) {
                    byte[] body = bodies.computeIfAbsent(
                            reader.stream(), k -> streams.get(k).write(values.apply(k)));
                    reader.write(Message.at(Message.Type.DATA, reader.id, time, body));
                }
            }
        });
    }

    /** How many of the streams someone has started. */
    public int streamsRead() {
        return streamsRead;
    }

    /** The messages that readers missed, as they or the server were behind. */
    public long dropped() {
        return dropped.sum();
    }

    private void countStreamsRead() {
        streamsRead = (int) readers.stream()
                .filter(reader -> reader.started && reader.stream() >= 0)
                .map(Reader::stream)
                .distinct()
                .count();
    }

    /** Gives the readers a second for what is still under way. */
    @Override
    public void close() {
        List<ChannelFuture> closing = new ArrayList<>();
        sockets.call(() -> List.copyOf(readers)
                .forEach(reader -> closing.add(
                        reader.channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE))));
        long end = Times.elapsed() + Times.SECOND;
        closing.forEach(done -> done.awaitUninterruptibly(Math.max(0, end - Times.elapsed()) / 1000));
        sockets.close();
    }

    private final class Reader extends SimpleChannelInboundHandler<ByteBuf> {
        private final Channel channel;
        private final Framer framer = new Framer(Framer.ANY_ID, LONGEST_COMMAND);
        private final Set<Request> unanswered = EnumSet.noneOf(Request.class);
        private Message.Type known = Message.Type.CFG2;
        private int id;
        private boolean started;
        private long lastAlive = Times.elapsed();

        Reader(Channel channel) {
            this.channel = channel;
        }

        /** -1 if its IDCODE is that of none. */
        int stream() {
            return streams.size() == 1 ? 0 : id <= streams.size() ? id - 1 : -1;
        }

        @Override
        public void channelActive(ChannelHandlerContext context) {
            channel.config().setWriteBufferWaterMark(new WriteBufferWaterMark(MOST_UNSENT / 2, MOST_UNSENT));
            readers.add(this);
            if (readers.size() > MOST_READERS) {
                channel.close();
            }
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, ByteBuf bytes) {
            framer.feed(
                    bytes.nioBuffer(),
                    message -> Request.in(message).ifPresent(command -> obey(command, message.id())));
        }

        private void obey(Request command, int asked) {
            id = asked;
            if (command == Request.START || command == Request.STOP) {
                started = command == Request.START;
            } else {
                unanswered.add(command);
                answer();
            }
            countStreamsRead();
        }

        private void answer() {
            if (stream() < 0 || !channel.isWritable()) {
                return;
            }
            lastAlive = Times.elapsed();
            for (Request command : unanswered) {
                switch (command) {
                    case HEADER ->
                        write(Message.at(
                                Message.Type.HEADER, id, Times.now(), header.getBytes(StandardCharsets.US_ASCII)));
                    case CFG1 -> describe(Message.Type.CFG1);
                    default -> {
                        known = command == Request.CFG3 ? Message.Type.CFG3 : Message.Type.CFG2;
                        describe(known);
                    }
                }
            }
            unanswered.clear();
        }

        void reconfigure() {
            if (started && unanswered.isEmpty() && stream() >= 0) {
                describe(known);
            }
            answer();
            countStreamsRead();
        }

        /** No data could be read without it, so it goes even to a reader that is behind. */
        private void describe(Message.Type type) {
            ConfigurationWriter.write(streams.get(stream()).configuration, type, id, changes)
                    .forEach(message -> channel.writeAndFlush(Unpooled.wrappedBuffer(message.bytes())));
        }

        void write(Message message) {
            if (channel.isWritable()) {
                channel.writeAndFlush(Unpooled.wrappedBuffer(message.bytes()));
            } else {
                dropped.increment();
            }
        }

        void review() {
            long now = Times.elapsed();
            if (channel.isWritable() && (started || streams.isEmpty())) {
                lastAlive = now;
            } else if (now - lastAlive > STALL) {
                channel.close();
            }
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            sockets.execute(this::answer);
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            readers.remove(this);
            countStreamsRead();
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            channel.close();
        }
    }
}
