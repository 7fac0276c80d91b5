package dev.tieline.distributed.internal.mesh;

import dev.tieline.distributed.internal.wire.Wire;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One stream to another area, and what has arrived over it. All its state is guarded by its {@link Peers}. */
final class Link implements StreamObserver<Wire.Envelope> {
    /** No member gets more than four rounds ahead of another, and a session that breaks leaves as many behind. */
    private static final int MOST_WAITING = 12;

    /** gRPC's flag and length before each message. */
    private static final int FRAMING = 5;

    final String area;
    final Queue<Wire.Round> rounds = new ArrayDeque<>();

    /** Null until the two areas are found to agree. */
    Wire.@Nullable Hello hello;

    Wire.Presence presence = Wire.Presence.getDefaultInstance();
    Wire.Plan plan = Wire.Plan.getDefaultInstance();

    /** What it was last told of this area's presence, and when it was last told to be patient. */
    Wire.Presence told = Wire.Presence.getDefaultInstance();

    long reassured = System.nanoTime();

    /** Its last call that a plan has answered. */
    long answered;

    /** How many plans in a row have left it waiting. */
    int passedOver;

    /** Whether it has asked to join since the last roll call. */
    boolean knocked;

    boolean closed;

    private final Peers peers;
    private final BiConsumer<Status, Boolean> ended;
    private @Nullable StreamObserver<Wire.Envelope> out;

    /** {@code ended} is told once how the stream ended, and whether the two areas had accepted each other. */
    Link(String area, Peers peers, BiConsumer<Status, Boolean> ended) {
        this.area = area;
        this.peers = peers;
        this.ended = ended;
    }

    /** Starts the stream, and says hello before anything that arrives is looked at. */
    void open(Supplier<StreamObserver<Wire.Envelope>> stream) {
        synchronized (peers) {
            out = stream.get();
            send(Wire.Envelope.newBuilder().setHello(peers.handshake.hello(area)));
        }
    }

    boolean isReady() {
        return presence.getReady() && presence.getCall() > answered;
    }

    void send(Wire.Envelope.Builder message) {
        Wire.Envelope whole = message.build();
        if (whole.getSerializedSize() > Endpoints.MOST_BYTES) {
            throw new IllegalArgumentException(
                    "a message to area " + area + " would exceed 64 MiB: choose areas with fewer tie lines");
        }
        if (!closed && out != null) {
            peers.messages++;
            peers.bytes += FRAMING + whole.getSerializedSize();
            out.onNext(whole);
        }
    }

    void tell(Wire.Presence own) {
        told = own;
        send(Wire.Envelope.newBuilder().setPresence(own));
    }

    @Override
    public void onNext(Wire.Envelope message) {
        synchronized (peers) {
            try {
                if (!closed) {
                    take(message);
                }
            } catch (Violation e) {
                peers.refuse(this, String.valueOf(e.getMessage()));
            }
            peers.notifyAll();
        }
    }

    private void take(Wire.Envelope message) throws Violation {
        Violation.unless(message.hasHello() == (hello == null), "a message out of turn");
        switch (message.getBodyCase()) {
            case HELLO -> peers.greet(this, message.getHello());
            case PRESENCE -> {
                Violation.unless(message.getPresence().getCall() >= presence.getCall(), "a call that is past");
                presence = message.getPresence();
                knocked |= presence.getReady();
                peers.promised = presence.getComing() ? System.nanoTime() : peers.promised;
            }
            case PLAN -> {
                Set<String> members = message.getPlan().getCallsMap().keySet();
                Violation.unless(
                        members.contains(area) && peers.areas.containsAll(members), "a plan for unknown areas");
                plan = message.getPlan();
            }
            case ROUND -> {
                Violation.unless(rounds.size() < MOST_WAITING, "more rounds than are due");
                rounds.add(message.getRound());
            }
            case BODY_NOT_SET -> Violation.unless(false, "an empty message");
        }
    }

    @Override
    public void onError(Throwable fault) {
        synchronized (peers) {
            out = null;
            close(Status.fromThrowable(fault));
        }
    }

    @Override
    public void onCompleted() {
        synchronized (peers) {
            if (!closed && hello != null) {
                peers.left.add(area);
            }
            close(Status.OK);
        }
    }

    /** Ends the stream. With the status OK, the other area does not wait for this one to return. */
    void close(Status status) {
        if (closed) {
            return;
        }
        closed = true;
        peers.links.remove(area, this);
        if (out != null && status.isOk()) {
            out.onCompleted();
        } else if (out != null) {
            out.onError(status.asException());
        }
        ended.accept(status, hello != null);
        peers.notifyAll();
    }
}
