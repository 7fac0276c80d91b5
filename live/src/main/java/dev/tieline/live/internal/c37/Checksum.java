package dev.tieline.live.internal.c37;

import java.util.stream.IntStream;

/** CRC-CCITT: the polynomial 0x1021, from 0xffff. */
final class Checksum {
    private static final int[] TABLE =
            IntStream.range(0, 256).map(Checksum::ofByte).toArray();

    private Checksum() {}

    private static int ofByte(int value) {
        int sum = value << 8;
        for (int bit = 0; bit < 8; bit++) {
            sum = sum << 1 ^ (sum >> 15 & 1) * 0x1021;
        }
        return sum & 0xffff;
    }

    /** Zero over a whole message that is sound. */
    static int of(byte[] bytes, int from, int to) {
        int sum = 0xffff;
        for (int i = from; i < to; i++) {
            sum = (sum << 8 ^ TABLE[(sum >> 8 ^ bytes[i]) & 0xff]) & 0xffff;
        }
        return sum;
    }
}
