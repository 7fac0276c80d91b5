package dev.tieline.live.internal.c37;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;

/** Cuts a stream of bytes into messages, however it is split or joined, and finds the next sound one after damage. One owner. */
public final class Framer {
    public static final int ANY_ID = -1;

    /** Bytes that merely look like heads would each cost a long checksum. After this many have been summed in vain, all that has come is dropped. */
    private static final int MOST_IN_VAIN = 8 * Message.LONGEST;

    /** SYNC, FRAMESIZE and IDCODE. */
    private static final int LEAD = 6;

    private final int id;
    private final ByteBuffer held;
    private int lastDataSize;
    private int inVain;
    private long badChecksums;
    private long garbage;

    /** It waits for the rest of a message only if that has this IDCODE, and takes none that is longer. */
    public Framer(int id, int longest) {
        this.id = id;
        held = ByteBuffer.allocate(longest);
    }

    public void feed(ByteBuffer bytes, Consumer<Message> sink) {
        while (bytes.hasRemaining()) {
            int count = Math.min(bytes.remaining(), held.remaining());
            held.put(bytes.slice(bytes.position(), count));
            bytes.position(bytes.position() + count);
            int used = cut(sink);
            held.flip().position(used);
            held.compact();
        }
    }

    /** Drops the rest, as at the end of a datagram or a connection. */
    public void clear() {
        garbage += held.position();
        held.clear();
    }

    /** Returns how many bytes are done with. */
    private int cut(Consumer<Message> sink) {
        int end = held.position();
        int at = 0;
        while (at + LEAD <= end) {
            int size = sizeAt(at);
            if (size > 0 && at + size <= end && isSound(at, size)) {
                sink.accept(message(at, size));
                at += size;
                continue;
            }
            int next = at + 1;
            if (size > 0 && isOwn(at) && at + size <= end) {
                badChecksums++;
            } else if (size > 0 && isOwn(at)) {
                // A damaged size must not keep the messages behind it waiting.
                next = size == lastDataSize ? at : nextSound(at, end);
                if (next == at) {
                    break;
                }
            }
            if (inVain > MOST_IN_VAIN) {
                inVain = 0;
                next = end;
            }
            garbage += next - at;
            at = next;
        }
        return at;
    }

    /** Zero if no message can begin here. */
    private int sizeAt(int at) {
        int size = held.getChar(at + 2);
        return held.get(at) == Message.SYNC
                        && Message.Type.of(held.get(at + 1)) != null
                        && size >= Message.OVERHEAD
                        && size <= held.capacity()
                ? size
                : 0;
    }

    private boolean isOwn(int at) {
        return id == ANY_ID || held.getChar(at + 4) == id;
    }

    private boolean isSound(int at, int size) {
        boolean sound = Checksum.of(held.array(), at, at + size) == 0;
        inVain = sound ? 0 : inVain + size;
        return sound;
    }

    /** Where a whole message of ours begins after a place; that place if none does. */
    private int nextSound(int after, int end) {
        for (int at = after + 1; at + LEAD <= end; at++) {
            int size = sizeAt(at);
            if (size > 0 && isOwn(at) && at + size <= end && (isSound(at, size) || inVain > MOST_IN_VAIN)) {
                return at;
            }
        }
        return after;
    }

    private Message message(int at, int size) {
        Message.Type type = Objects.requireNonNull(Message.Type.of(held.get(at + 1)));
        lastDataSize = type == Message.Type.DATA ? size : lastDataSize;
        return new Message(
                type,
                held.getChar(at + 4),
                Integer.toUnsignedLong(held.getInt(at + 6)),
                held.getInt(at + 10),
                Arrays.copyOfRange(held.array(), at + Message.HEAD, at + size - 2));
    }

    public long badChecksums() {
        return badChecksums;
    }

    /** The bytes that were part of no sound message. */
    public long garbage() {
        return garbage;
    }
}
