package dev.tieline.live.internal.net;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One thread for some sockets, so that whatever runs on it needs no locks. */
public final class Sockets implements AutoCloseable {
    static final String LOOPBACK = "127.0.0.1";

    /** An optional host, of which IPv6's is in brackets, and a port. */
    static final String ADDRESS = "(?:(\\[[^\\]/]+\\]|[^:/\\[]+):)?(\\d{1,5})";

    static {
        // Netty would search the network cards for a number to tell its channels apart by, and complain where there are
        // none.
        System.getProperties().putIfAbsent("io.netty.machineId", "00:00:00:00:00:01");
    }

    final EventLoopGroup loop;

    public Sockets(String name) {
        loop = new MultiThreadIoEventLoopGroup(
                1, new DefaultThreadFactory("tieline-" + name, true), NioIoHandler.newFactory());
    }

    /** What an option's {@code [ADDRESS:]PORT} says to listen on: loopback, unless it names an address. */
    public static InetSocketAddress local(String option, String text) {
        Matcher parts = Pattern.compile(ADDRESS).matcher(text);
        if (!parts.matches() || Integer.parseInt(parts.group(2)) > 0xffff) {
            throw new IllegalArgumentException(option + " cannot be '" + text
                    + "': give a port up to 65535, or ADDRESS:PORT to listen beyond this machine");
        }
        InetSocketAddress address = new InetSocketAddress(
                Objects.requireNonNullElse(parts.group(1), LOOPBACK), Integer.parseInt(parts.group(2)));
        if (address.isUnresolved()) {
            throw new IllegalArgumentException(
                    option + " names the unknown host " + parts.group(1) + ": give an address of this machine");
        }
        return address;
    }

    /** As in a URL. */
    public static String spelt(InetSocketAddress address) {
        String host = address.getHostString();
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
    }

    /** Listens until this is closed, and returns where. */
    InetSocketAddress listen(InetSocketAddress address, Consumer<Channel> accepted) {
        SocketProtocolFamily family =
                address.getAddress() instanceof Inet4Address ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
        ChannelFactory<NioServerSocketChannel> sockets =
                () -> new NioServerSocketChannel(SelectorProvider.provider(), family);
        ChannelFuture bound = new ServerBootstrap()
                .group(loop)
                .channelFactory(sockets)
                .childHandler(new ChannelInitializer<Channel>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accepted.accept(channel);
                    }
                })
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            close();
            throw new IllegalArgumentException("cannot listen on " + spelt(address) + " ("
                    + bound.cause().getMessage() + "): give another port, or 0 for any that is free");
        }
        return (InetSocketAddress) bound.channel().localAddress();
    }

    public void execute(Runnable task) {
        loop.execute(task);
    }

    /** Runs a task on the thread, and waits for it. */
    public void call(Runnable task) {
        loop.submit(task).syncUninterruptibly();
    }

    /** Until this is closed. */
    @SuppressWarnings("FutureReturnValueIgnored") // Closing cancels it.
    public void every(long microseconds, Runnable task) {
        loop.scheduleWithFixedDelay(task, microseconds, microseconds, TimeUnit.MICROSECONDS);
    }

    @Override
    public void close() {
        loop.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}
