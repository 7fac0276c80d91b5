package dev.tieline.live.internal.c37;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class FramerTest {
    private static final int ID = 7;

    private static byte[] message(int number, int size, Random random) {
        byte[] body = new byte[size];
        random.nextBytes(body);
        return new Message(Message.Type.DATA, ID, number, 0, body).bytes();
    }

    private static List<Long> fed(Framer framer, byte[] stream, Random random) {
        List<Long> found = new ArrayList<>();
        for (int at = 0, count; at < stream.length; at += count) {
            count = Math.min(stream.length - at, 1 + random.nextInt(random.nextBoolean() ? 3 : 900));
            framer.feed(ByteBuffer.wrap(stream, at, count), message -> found.add(message.seconds()));
        }
        return found;
    }

    @Test
    void theChecksumIsTheStandards() {
        assertEquals(0xbffa, Checksum.of("ABCD".getBytes(StandardCharsets.US_ASCII), 0, 4));
        assertEquals(0x29b1, Checksum.of("123456789".getBytes(StandardCharsets.US_ASCII), 0, 9));
    }

    @Property(tries = 200, seed = "1")
    void everySoundMessageIsFoundAmidDamageHoweverItIsCut(@ForAll long seed) {
        Random random = new Random(seed);
        ByteArrayOutputStream stream = new ByteArrayOutputStream();
        List<Long> sound = new ArrayList<>();
        int size = random.nextInt(300);
        for (int number = 0; number < 40; number++) {
            byte[] bytes = message(number, size, random);
            switch (number < 38 ? random.nextInt(8) : -1) {
                case 0 -> bytes[random.nextInt(bytes.length)] ^= (byte) (1 << random.nextInt(8));
                case 1 -> bytes = Arrays.copyOf(bytes, random.nextInt(bytes.length - 2));
                case 2 -> random.nextBytes(bytes);
                case 3 -> bytes[2] = (byte) 0xf0;
                default -> sound.add((long) number);
            }
            stream.writeBytes(bytes);
        }
        assertEquals(sound, fed(new Framer(ID, Message.LONGEST), stream.toByteArray(), random));
    }

    @Test
    void theLongestMessageFitsAndHeadsWithoutEndDoNotStopIt() {
        Random random = new Random(1);
        ByteArrayOutputStream stream = new ByteArrayOutputStream();
        for (int k = 0; k < 100_000; k++) {
            stream.writeBytes(new byte[] {(byte) 0xaa, 1, (byte) 0xff, (byte) 0xff, 0, ID});
        }
        for (int number = 0; number < 4; number++) {
            stream.writeBytes(message(number, Message.LONGEST - Message.OVERHEAD, random));
        }
        Framer framer = new Framer(ID, Message.LONGEST);
        List<Long> found = fed(framer, stream.toByteArray(), random);
        assertTrue(found.containsAll(List.of(1L, 2L, 3L)), found.toString());
        assertTrue(
                framer.garbage() >= 600_000 && framer.badChecksums() < 200,
                "few checksums are made in vain: " + framer.badChecksums());
    }
}
