package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Network;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPOutputStream;

/** The small files of these tests. */
final class Samples {
    private Samples() {}

    static Path file(String name) {
        try {
            return Path.of(Samples.class.getResource(name).toURI());
        } catch (java.net.URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }

    static String text(String name) throws IOException {
        return Files.readString(file(name));
    }

    static Network network() {
        return GridFiles.read(file("three.m"));
    }

    static Measurements measurements() {
        return Measurements.read(file("meters.csv"), network());
    }

    static byte[] gzip(byte[] bytes) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(packed)) {
            out.write(bytes);
        }
        return packed.toByteArray();
    }

    static byte[] npy(String type, boolean byColumns, String shape, double... values) {
        String header = "{'descr': '" + type + "', 'fortran_order': " + (byColumns ? "True" : "False") + ", 'shape': "
                + shape + ", }\n";
        ByteBuffer out = ByteBuffer.allocate(10 + header.length() + values.length * (type.charAt(2) - '0'))
                .order(ByteOrder.LITTLE_ENDIAN);
        out.put("\u0093NUMPY\1\0".getBytes(StandardCharsets.ISO_8859_1))
                .putShort((short) header.length())
                .put(header.getBytes(StandardCharsets.US_ASCII));
        out.order(type.startsWith(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
        for (double value : values) {
            if (type.endsWith("4")) {
                out.putFloat((float) value);
            } else {
                out.putDouble(value);
            }
        }
        return out.array();
    }

    static void assertRefused(org.junit.jupiter.api.function.Executable reading, long line, String cause) {
        InputException e = assertThrows(InputException.class, reading);
        assertTrue(e.getMessage().contains(cause), e.getMessage());
        assertEquals(line, e.line(), e.getMessage());
    }
}
