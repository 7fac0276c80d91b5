package dev.tieline.distributed;

import dev.tieline.distributed.internal.wire.AreaGrpc;
import dev.tieline.distributed.internal.wire.Wire;
import io.grpc.ChannelCredentials;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/** A peer on loopback that says what a test tells it to. */
final class Caller implements StreamObserver<Wire.Envelope>, AutoCloseable {
    final BlockingQueue<Wire.Envelope> heard = new LinkedBlockingQueue<>();
    private final CompletableFuture<Status> ended = new CompletableFuture<>();
    private final ManagedChannel channel;
    private final StreamObserver<Wire.Envelope> out;

    Caller(int port, ChannelCredentials credentials) {
        channel = Grpc.newChannelBuilderForAddress("127.0.0.1", port, credentials)
                .disableRetry()
                .build();
        out = AreaGrpc.newStub(channel).talk(this);
    }

    void say(Wire.Envelope.Builder message) {
        out.onNext(message.build());
    }

    Wire.Envelope await(Predicate<Wire.Envelope> wanted) throws InterruptedException {
        while (true) {
            Wire.Envelope next = Objects.requireNonNull(heard.poll(30, TimeUnit.SECONDS), "silence");
            if (wanted.test(next)) {
                return next;
            }
        }
    }

    Status end() {
        return ended.orTimeout(30, TimeUnit.SECONDS).join();
    }

    @Override
    public void onNext(Wire.Envelope message) {
        heard.add(message);
    }

    @Override
    public void onError(Throwable fault) {
        ended.complete(Status.fromThrowable(fault));
    }

    @Override
    public void onCompleted() {
        ended.complete(Status.OK);
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }
}
