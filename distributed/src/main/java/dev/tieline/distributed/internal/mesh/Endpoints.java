package dev.tieline.distributed.internal.mesh;

import dev.tieline.distributed.internal.folder.Address;
import dev.tieline.distributed.internal.folder.AreaFolder;
import dev.tieline.distributed.internal.folder.Manifest;
import dev.tieline.distributed.internal.tls.Credentials;
import dev.tieline.distributed.internal.wire.AreaGrpc;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.Source;
import io.grpc.ConnectivityState;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import io.grpc.TlsServerCredentials;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/** An area's server, and its calls to the areas whose names come before its own, which it repeats until they answer. There is no way but mutual TLS. */
public final class Endpoints implements AutoCloseable {
    static final int MOST_BYTES = 64 << 20;

    /** Where nothing listens, nobody is troubled by a call, and the other area may start at any moment. So the waits do not grow. */
    private static final long REDIAL_MILLIS = 500;

    private static final String REFUSAL =
            "it does not trust this area's authority, has an expired copy of that, or knows this area by another name";

    /** Pings find a connection whose other end has vanished without closing it. */
    private static final long PING_SECONDS = 15;

    private static final Context.Key<String> CALLER = Context.key("area");

    private final Peers peers;
    private final Manifest manifest;
    private final Server server;
    private final List<ManagedChannel> channels = new ArrayList<>();
    private final ScheduledExecutorService dialler = Executors.newSingleThreadScheduledExecutor(work -> {
        Thread thread = new Thread(work, "tieline-dialler");
        thread.setDaemon(true);
        return thread;
    });

    /** The callers that were shown this area's certificate, less those that then showed theirs. */
    private final AtomicInteger hungUp = new AtomicInteger();

    /** Guarded by the peers. */
    private boolean closing;

    public Endpoints(AreaFolder folder, Peers peers) {
        this.peers = peers;
        manifest = folder.manifest();
        Credentials credentials = folder.credentials();
        Set<String> callers = manifest.areas().tailMap(peers.own + '\0').keySet();
        Address own = manifest.listening();
        try {
            server = NettyServerBuilder.forAddress(
                            new InetSocketAddress(InetAddress.getByName(own.host()), own.port()),
                            TlsServerCredentials.newBuilder()
                                    .keyManager(credentials.serverKeys(hungUp::incrementAndGet))
                                    .trustManager(credentials.trusting(callers, fault -> {
                                        hungUp.decrementAndGet();
                                        fault.ifPresent(reason -> peers.warn("a caller was refused: " + reason + "."));
                                    }))
                                    .clientAuth(TlsServerCredentials.ClientAuth.REQUIRE)
                                    .build())
                    .directExecutor()
                    .maxInboundMessageSize(MOST_BYTES)
                    .maxConcurrentCallsPerConnection(2)
                    .keepAliveTime(PING_SECONDS, TimeUnit.SECONDS)
                    .keepAliveTimeout(pingTimeout(), TimeUnit.NANOSECONDS)
                    .permitKeepAliveTime(PING_SECONDS / 2, TimeUnit.SECONDS)
                    .addService(new Service())
                    .intercept(new Identification())
                    .build()
                    .start();
        } catch (IOException e) {
            dialler.shutdown();
            throw new InputException(
                    folder.path().resolve(Manifest.FILE),
                    0,
                    "this area cannot listen on " + own + " (" + (e.getCause() == null ? e : e.getCause()).getMessage()
                            + ")",
                    "Stop what listens there, or give it another address; if that of 'areas' is not this machine's own, add 'listen'");
        }
        for (String area : manifest.areas().headMap(peers.own).keySet()) {
            Address address = manifest.address(area);
            ManagedChannel channel = NettyChannelBuilder.forTarget(
                            "dns:///" + address.toString().replace("[", "%5B").replace("]", "%5D"),
                            TlsChannelCredentials.newBuilder()
                                    .keyManager(credentials.keys())
                                    .trustManager(credentials.trusting(
                                            Set.of(area),
                                            fault -> fault.ifPresent(reason -> peers.warn("the server at " + address
                                                    + " was refused as area " + area + ": " + reason + "."))))
                                    .build())
                    .directExecutor()
                    .disableRetry()
                    .disableServiceConfigLookUp()
                    .maxInboundMessageSize(MOST_BYTES)
                    .keepAliveTime(PING_SECONDS, TimeUnit.SECONDS)
                    .keepAliveTimeout(pingTimeout(), TimeUnit.NANOSECONDS)
                    .build();
            channels.add(channel);
            dialler.execute(() -> dial(area, channel, new Backoff()));
        }
    }

    private long pingTimeout() {
        return Math.max(peers.timeout, TimeUnit.SECONDS.toNanos(PING_SECONDS));
    }

    /** For when an area stays away: says so if some caller has refused this one. */
    public void warnOfRefusals() {
        if (hungUp.get() > 0) {
            peers.warn("a caller hung up when it saw this area's certificate: " + REFUSAL + ".");
        }
    }

    private void dial(String area, ManagedChannel channel, Backoff backoff) {
        Link link = new Link(area, peers, (status, wasAccepted) -> {
            explain(area, status);
            if (wasAccepted) {
                backoff.reset();
            }
            redial(area, channel, status, backoff);
        });
        link.open(() -> AreaGrpc.newStub(channel).talk(link));
    }

    private static Stream<Throwable> causes(Status status) {
        return Stream.iterate(status.getCause(), Objects::nonNull, Throwable::getCause);
    }

    private void explain(String area, Status status) {

        if (status.getCode() == Status.Code.INVALID_ARGUMENT || status.getCode() == Status.Code.RESOURCE_EXHAUSTED) {
            peers.warn("the stream to area " + area + " was ended: "
                    + Source.quote(String.valueOf(status.getDescription())) + ".");
        } else if (causes(status)
                .anyMatch(cause -> cause instanceof SSLException
                        && String.valueOf(cause.getMessage())
                                .toLowerCase(Locale.ROOT)
                                .contains("alert"))) {
            peers.warn("area " + area + " refused this area's certificate: " + REFUSAL + ".");
        }
    }

    /** A channel that cannot connect backs off by itself, and meanwhile fails calls at no cost to anyone. Calls that get through back off here. */
    @SuppressWarnings("FutureReturnValueIgnored") // A call reports its faults to its link.
    private void redial(String area, ManagedChannel channel, Status status, Backoff backoff) {
        if (closing) {
            return;
        }
        boolean absent = causes(status).anyMatch(ConnectException.class::isInstance);
        boolean connects = channel.getState(false) != ConnectivityState.TRANSIENT_FAILURE;
        dialler.schedule(
                () -> {
                    if (absent) {
                        channel.resetConnectBackoff();
                    }
                    dial(area, channel, backoff);
                },
                connects && !absent ? backoff.nextMillis() : REDIAL_MILLIS,
                TimeUnit.MILLISECONDS);
    }

    /** Notes the area that the caller's certificate stands for. */
    private static final class Identification implements ServerInterceptor {
        @Override
        public <Q, A> ServerCall.Listener<Q> interceptCall(
                ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
            try {
                SSLSession session = Objects.requireNonNull(call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION));
                return Contexts.interceptCall(
                        Context.current().withValue(CALLER, Credentials.areaOf(session.getPeerCertificates()[0])),
                        call,
                        headers,
                        next);
            } catch (SSLPeerUnverifiedException e) {
                call.close(Status.UNAUTHENTICATED, new Metadata());
                return new ServerCall.Listener<>() {};
            }
        }
    }

    private final class Service extends AreaGrpc.AreaImplBase {
        @Override
        public StreamObserver<Wire.Envelope> talk(StreamObserver<Wire.Envelope> out) {
            String area = CALLER.get();
            Link link = new Link(area, peers, (status, wasAccepted) -> {
                if (status.getCode() == Status.Code.CANCELLED) {
                    peers.warn("a stream from area " + area
                            + " broke off, or was dropped for a message that is too large or unreadable.");
                }
            });
            // Without a handler, sending to a caller that has just gone would throw.
            ((ServerCallStreamObserver<Wire.Envelope>) out).setOnCancelHandler(() -> {});
            link.open(() -> out);
            return link;
        }
    }

    /** Ends the streams, and gives their last messages a moment to arrive. */
    @Override
    public void close() {
        synchronized (peers) {
            closing = true;
            List.copyOf(peers.links.values())
                    .forEach(link -> link.close(peers.leaving ? Status.OK : Status.UNAVAILABLE));
        }
        dialler.shutdownNow();
        server.shutdown();
        channels.forEach(ManagedChannel::shutdown);
        long deadline = System.nanoTime() + Math.min(peers.timeout, TimeUnit.SECONDS.toNanos(3));
        try {
            for (ManagedChannel channel : channels) {
                channel.awaitTermination(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
            }
            server.awaitTermination(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            channels.forEach(ManagedChannel::shutdownNow);
            server.shutdownNow();
        }
    }
}
