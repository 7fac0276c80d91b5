package dev.tieline.live.internal.net;

import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Framer;
import dev.tieline.live.internal.c37.Malformed;
import dev.tieline.live.internal.c37.Message;
import dev.tieline.live.internal.c37.Request;
import dev.tieline.live.internal.c37.Times;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Keeps one stream connected: it reconnects with back-off, and says each loss once. All calls are on its sockets' thread. */
@SuppressWarnings("FutureReturnValueIgnored") // A write or a close that fails ends in the handler, as a loss.
public final class Client {
    /** A stream is lost after this long without data, or three periods if that is more. */
    private static final long SILENCE = 5 * Times.SECOND;

    /** The wait before the next try doubles between these. */
    private static final long FIRST_WAIT = Times.SECOND / 4;

    private static final long LONGEST_WAIT = 8 * Times.SECOND;

    public interface Listener {
        void configured(DataLayout layout);

        /** A message that fits, and its {@link Times#elapsed} time of arrival. */
        void data(DataLayout layout, Message message, long arrival);

        /** Once until data comes again, with the cause as a clause. */
        void lost(String cause);

        /** Whether to start the data, once there is a configuration. */
        default boolean wantsData() {
            return true;
        }
    }

    private final Sockets sockets;
    private final Endpoint endpoint;
    private final Health health;
    private final Request request;
    private final Listener listener;
    private @Nullable Connection connection;
    private long retry = Times.elapsed();
    private long wait = FIRST_WAIT;
    private boolean closed;

    /** Some devices hang up when they are told to stop what has not begun, so the next try goes without that. */
    private boolean stopsFirst = true;

    /** It connects at its first {@link #tick}, and asks first for CFG-2 or CFG-3. */
    public Client(Sockets sockets, Health health, Request request, Listener listener) {
        this.sockets = sockets;
        this.endpoint = health.endpoint;
        this.health = health;
        this.request = request;
        this.listener = listener;
    }

    /** To be called every few milliseconds. */
    public void tick(long now) {
        if (connection != null) {
            connection.tick(now);
        } else if (!closed && now >= retry) {
            Connection made = new Connection(now);
            connection = made;
            // To look a name up can take seconds, which the other streams must not wait for.
            CompletableFuture.supplyAsync(() -> new InetSocketAddress(endpoint.host(), endpoint.port()))
                    .thenAcceptAsync(made::open, sockets.loop);
        }
    }

    /** Tells the device to stop, which over UDP it would not by itself. */
    public void close() {
        closed = true;
        if (connection != null) {
            connection.send(Request.STOP);
            connection.end();
        }
    }

    private final class Connection extends SimpleChannelInboundHandler<Object> implements Listener {
        private final Framer framer = new Framer(endpoint.id(), Message.LONGEST);
        private @Nullable Channel channel;
        private @Nullable Dialogue dialogue;
        private long heard;
        private long silence = SILENCE;
        private boolean ended;
        private boolean isConfigured;

        /** What was last wrong with its messages, as a clause. */
        private @Nullable String fault;

        Connection(long now) {
            heard = now;
        }

        void open(InetSocketAddress address) {
            if (ended || address.isUnresolved()) {
                lost("its host is unknown");
                return;
            }
            Bootstrap bootstrap = new Bootstrap().group(sockets.loop).handler(this);
            if (endpoint.transport() == Endpoint.Transport.TCP) {
                bootstrap.channel(NioSocketChannel.class);
            } else {
                bootstrap
                        .channel(NioDatagramChannel.class)
                        .option(ChannelOption.SO_RCVBUF, 64 * Message.LONGEST)
                        .option(
                                ChannelOption.RECVBUF_ALLOCATOR,
                                new FixedRecvByteBufAllocator(Message.LONGEST).maxMessagesPerRead(16));
            }
            ChannelFuture opening = endpoint.transport() == Endpoint.Transport.LISTEN
                    ? bootstrap.bind(address)
                    : bootstrap.connect(address);
            channel = opening.channel();
            opening.addListener((ChannelFutureListener) done -> {
                if (done.isSuccess()) {
                    dialogue = new Dialogue(this, health, request, this::send, stopsFirst, Times.elapsed());
                } else {
                    lost(clause(done.cause()));
                }
            });
        }

        void send(Request command) {
            if (channel != null && channel.isWritable() && endpoint.transport() != Endpoint.Transport.LISTEN) {
                channel.writeAndFlush(
                        Unpooled.wrappedBuffer(command.to(endpoint.id()).bytes()), channel.voidPromise());
            }
        }

        void tick(long now) {
            if (dialogue != null) {
                dialogue.tick(now);
            }
            if (now - heard <= silence) {
                return;
            }
            String cause = fault != null ? fault : dialogue != null ? dialogue.silence() : "it does not answer";
            if (endpoint.transport() == Endpoint.Transport.LISTEN && dialogue != null) {
                // Its configuration may be a minute away, and there is nobody to call again.
                report(cause);
            } else {
                lost(cause);
            }
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, Object read) {
            long now = Times.elapsed();
            long checksums = framer.badChecksums();
            long garbage = framer.garbage();
            ByteBuf bytes = read instanceof DatagramPacket packet ? packet.content() : (ByteBuf) read;
            framer.feed(bytes.nioBuffer(), message -> take(message, now));
            if (read instanceof DatagramPacket) {
                framer.clear();
            }
            health.add(Health.Count.BAD_CHECKSUMS, framer.badChecksums() - checksums);
            health.add(Health.Count.GARBAGE_BYTES, framer.garbage() - garbage);
            fault = fault == null && framer.garbage() > garbage && heard != now
                    ? "what it sends is damaged, or no C37.118"
                    : fault;
        }

        private void take(Message message, long now) {
            if (message.id() != endpoint.id()) {
                fault = "it answers with the IDCODE " + message.id();
            } else if (dialogue != null && !ended) {
                try {
                    dialogue.take(message, now);
                } catch (Malformed e) {
                    fault = e.getMessage();
                }
            }
        }

        @Override
        public void configured(DataLayout layout) {
            silence = Math.max(SILENCE, (long) (3 * layout.configuration.rate().period()));
            isConfigured = true;
            heard = Times.elapsed();
            health.describe(layout.configuration);
            listener.configured(layout);
        }

        @Override
        public void data(DataLayout layout, Message message, long arrival) {
            heard = Math.max(heard, arrival);
            fault = null;
            wait = FIRST_WAIT;
            health.count(Health.Count.PARTS);
            listener.data(layout, message, arrival);
        }

        @Override
        public boolean wantsData() {
            return listener.wantsData();
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            hungUp(Objects.requireNonNullElse(fault, "it closed the connection"));
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            hungUp(clause(cause));
        }

        private void hungUp(String cause) {
            if (!ended && !isConfigured && endpoint.transport() == Endpoint.Transport.TCP) {
                stopsFirst = !stopsFirst;
                if (!stopsFirst) {
                    end();
                    retry = Times.elapsed() + wait;
                }
            }
            lost(cause);
        }

        @Override
        public void lost(String cause) {
            if (!ended) {
                end();
                retry = Times.elapsed() + wait;
                wait = Math.min(LONGEST_WAIT, 2 * wait);
                report(cause);
            }
        }

        private void report(String cause) {
            if (health.state() != Health.State.LOST) {
                health.enter(Health.State.LOST);
                health.count(Health.Count.LOSSES);
                listener.lost(cause);
            }
        }

        void end() {
            ended = true;
            connection = null;
            if (channel != null) {
                channel.close();
            }
        }
    }

    /** Netty adds the address after a colon. */
    private static String clause(Throwable cause) {
        return cause instanceof PortUnreachableException
                ? "nothing listens on that port"
                : Objects.requireNonNullElse(cause.getMessage(), cause.toString())
                        .replaceFirst(": .*", "")
                        .toLowerCase(Locale.ROOT);
    }
}
