package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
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

    /** The current that each bus sends into the grid, at voltages that differ from bus to bus; equal admittance matrices give equal ones. */
    static Map<String, Complex> currents(Network network, UnaryOperator<String> naming) {
        Topology topology = new Topology(network);
        double[] state = topology.flat();
        Map<String, Complex> currents = new TreeMap<>();
        for (int bus = 0; bus < network.buses().size(); bus++) {
            Random random =
                    new Random(naming.apply(network.buses().get(bus).id()).hashCode() * 7919L);
            state[2 * topology.node(bus)] = random.nextDouble();
            state[2 * topology.node(bus) + 1] = random.nextDouble();
        }
        for (int bus = 0; bus < network.buses().size(); bus++) {
            currents.put(
                    naming.apply(network.buses().get(bus).id()),
                    new Quantities(topology, state).current(bus, Meter.NO_BRANCH));
        }
        return currents;
    }

    static void assertSameAdmittances(Network expected, Network found, double tolerance) {
        UnaryOperator<String> numbers = id -> id.replaceFirst("^B", "");
        Map<String, Complex> ours = currents(found, numbers);
        Map<String, Complex> theirs = currents(expected, numbers);
        assertEquals(theirs.keySet(), ours.keySet());
        theirs.forEach(
                (bus, current) -> assertEquals(0, current.minus(ours.get(bus)).abs(), tolerance, bus));
    }
}
