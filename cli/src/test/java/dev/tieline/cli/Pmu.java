package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A device on loopback that a test drives byte by byte. It shares no code with the product: one station, integer polar voltages, 50 frames a second. */
final class Pmu implements AutoCloseable {
    /** Volts a bit, and 1 pu of 110 kV. */
    private static final double BIT = 2;

    private static final double VOLTS = 110e3 / Math.sqrt(3);
    private static final int TIME_BASE = 16_777_215;

    final int id;
    final List<Integer> commands = new CopyOnWriteArrayList<>();

    /** What it sends for each command. */
    volatile Map<Integer, byte[]> answers = Map.of();

    volatile int hangsUpAt = -1;

    private final ServerSocket server = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
    private final Semaphore started = new Semaphore(0);
    private volatile Socket client;

    Pmu(int id, String station, String... channels) throws IOException {
        this.id = id;
        answers = Map.of(5, cfg2(id, station, channels));
        Thread thread = new Thread(() -> {
            while (!server.isClosed()) {
                try (Socket socket = server.accept()) {
                    client = socket;
                    socket.setTcpNoDelay(true);
                    for (byte[] command; (command = socket.getInputStream().readNBytes(18)).length == 18; ) {
                        commands.add((int) command[15]);
                        if (command[15] == hangsUpAt) {
                            break;
                        }
                        send(answers.getOrDefault((int) command[15], new byte[0]));
                        started.release(command[15] == 2 ? 1 : 0);
                    }
                } catch (IOException cut) {
                    commands.add(0);
                }
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    String address() {
        return "127.0.0.1:" + server.getLocalPort() + "/" + id;
    }

    void awaitStart() throws InterruptedException {
        assertTrue(started.tryAcquire(40, TimeUnit.SECONDS), "it was never started: " + commands);
    }

    synchronized void send(byte[]... pieces) throws IOException {
        client.getOutputStream().write(joined(pieces));
    }

    void cut() throws IOException {
        client.close();
    }

    @Override
    public void close() throws IOException {
        server.close();
        if (client != null) {
            cut();
        }
    }

    static byte[] joined(byte[]... pieces) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        Stream.of(pieces).forEach(all::writeBytes);
        return all.toByteArray();
    }

    private static byte[] frame(int sync, int id, long slot, ByteBuffer body) {
        ByteBuffer out = ByteBuffer.allocate(16 + body.flip().remaining());
        out.putShort((short) sync).putShort((short) out.capacity()).putShort((short) id);
        out.putInt((int) (slot / 50)).putInt((int) (slot % 50 * TIME_BASE / 50)).put(body);
        int sum = 0xffff;
        for (int bit = 0; bit < 8 * out.position(); bit++) {
            sum = (sum << 1 ^ ((sum >> 15 ^ out.get(bit / 8) >> 7 - bit % 8) & 1) * 0x1021) & 0xffff;
        }
        return out.putShort((short) sum).array();
    }

    private static byte[] padded(String name) {
        return String.format("%-16s", name).getBytes(StandardCharsets.US_ASCII);
    }

    static byte[] cfg2(int id, String station, String... channels) {
        ByteBuffer body =
                ByteBuffer.allocate(999).putInt(TIME_BASE).putShort((short) 1).put(padded(station));
        IntStream.of(id + 100, 1, channels.length, 0, 0).forEach(word -> body.putShort((short) word));
        Stream.of(channels).forEach(channel -> body.put(padded(channel)));
        Stream.of(channels).forEach(channel -> body.putInt((int) (BIT * 1e5)));
        return frame(0xaa31, id, 0, body.putShort((short) 1).putShort((short) 0).putShort((short) 50));
    }

    /** In two fragments. The scale is a factor on the usual one. */
    static byte[] cfg3(int id, String station, double scale, double radians, String... channels) {
        ByteBuffer body = ByteBuffer.allocate(999).putInt(TIME_BASE).putShort((short) 1);
        Consumer<String> name = text -> body.put((byte) text.length()).put(text.getBytes(StandardCharsets.US_ASCII));
        name.accept(station);
        body.putShort((short) 1).put(new byte[16]);
        IntStream.of(1, channels.length, 0, 0).forEach(word -> body.putShort((short) word));
        Stream.of(channels).forEach(name);
        Stream.of(channels)
                .forEach(channel ->
                        body.putInt(0x100).putFloat((float) (BIT * scale)).putFloat((float) radians));
        body.put(new byte[21]).putShort((short) 1).putShort((short) 0).putShort((short) 50);
        return joined(
                frame(
                        0xaa52,
                        id,
                        0,
                        ByteBuffer.allocate(999).putShort((short) 1).put(body.array(), 0, 20)),
                frame(
                        0xaa52,
                        id,
                        0,
                        ByteBuffer.allocate(999).putShort((short) -1).put(body.array(), 20, body.position() - 20)));
    }

    /** Each voltage is in per unit, at a tenth of a radian. */
    static byte[] data(int id, long slot, int stat, double... voltages) {
        ByteBuffer body = ByteBuffer.allocate(999).putShort((short) stat);
        Arrays.stream(voltages)
                .forEach(size ->
                        body.putShort((short) Math.round(size * VOLTS / BIT)).putShort((short) 1000));
        return frame(0xaa01, id, slot, body.putInt(0));
    }

    byte[] data(long slot, double... voltages) {
        return data(id, slot, 0, voltages);
    }

    /** That of this machine's time. */
    static long slot() {
        return System.currentTimeMillis() / 20;
    }
}
