package dev.tieline.live.internal.c37;

import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the standard calls a frame, of any type.
 *
 * @param id the stream's IDCODE
 * @param fracsec the flags of the time's quality in its top byte, and the fraction of the second below
 * @param body what lies between the time and the checksum
 */
public record Message(Type type, int id, long seconds, int fracsec, byte[] body) {
    static final byte SYNC = (byte) 0xaa;
    static final int HEAD = 14;

    /** The bytes beside the body: the head and the checksum. */
    static final int OVERHEAD = HEAD + 2;

    public static final int LONGEST = 0xffff;

    /** The TIME_BASE of what we send. */
    static final int MICROSECONDS = 1_000_000;

    /** The time quality that says that the clock has failed. */
    private static final int CLOCK_FAULT = 0xf;

    /** Each with the second byte of its SYNC word. That holds the version of the standard which brought it. */
    public enum Type {
        DATA(0x01),
        HEADER(0x11),
        CFG1(0x21),
        CFG2(0x31),
        COMMAND(0x41),
        CFG3(0x52);

        private static final List<Type> BY_CODE = List.of(values());
        private final int sync;

        Type(int sync) {
            this.sync = sync;
        }

        /** Null for a byte that no version of 2005 or 2011 has. */
        static @Nullable Type of(byte second) {
            int code = (second & 0xff) >> 4;
            int version = second & 0xf;
            return code < BY_CODE.size() && (version == 1 || version == 2) ? BY_CODE.get(code) : null;
        }
    }

    /** One that is stamped with a time in microseconds since 1970. */
    public static Message at(Type type, int id, long time, byte[] body) {
        return new Message(type, id, time / MICROSECONDS, (int) (time % MICROSECONDS), body);
    }

    /** In microseconds since 1970. */
    public long time(int timeBase) {
        return seconds * MICROSECONDS + Math.round((double) (fracsec & 0xffffff) * MICROSECONDS / timeBase);
    }

    public boolean hasClockFault() {
        return (fracsec >> 24 & 0xf) == CLOCK_FAULT;
    }

    public byte[] bytes() {
        ByteBuffer out = ByteBuffer.allocate(OVERHEAD + body.length);
        out.put(SYNC).put((byte) type.sync).putShort((short) out.capacity()).putShort((short) id);
        out.putInt((int) seconds).putInt(fracsec).put(body);
        return out.putShort((short) Checksum.of(out.array(), 0, out.position())).array();
    }
}
