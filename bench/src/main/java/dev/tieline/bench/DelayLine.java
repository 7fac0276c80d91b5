package dev.tieline.bench;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;

/** A relay on loopback that holds everything back for a fixed time in each direction, as distance does. */
final class DelayLine implements AutoCloseable {
    private final ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
    private final long delay;

    /** An empty one is the end. */
    private record Packet(byte[] bytes, long due) {}

    @SuppressWarnings("FutureReturnValueIgnored") // Closing the server ends it.
    DelayLine(int target, Duration oneWay) throws IOException {
        delay = oneWay.toNanos();
        threads.submit(() -> {
            while (true) {
                connect(server.accept(), target);
            }
        });
    }

    int port() {
        return server.getLocalPort();
    }

    /** A caller that is not put through calls again. */
    private void connect(Socket near, int target) throws IOException {
        sockets.add(near);
        try {
            Socket far = new Socket(InetAddress.getLoopbackAddress(), target);
            sockets.add(far);
            relay(near, far);
            relay(far, near);
        } catch (IOException e) {
            near.close();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Either side's end is the relay's.
    private void relay(Socket from, Socket to) throws IOException {
        to.setTcpNoDelay(true);
        BlockingQueue<Packet> underWay = new LinkedBlockingQueue<>();
        threads.submit(() -> {
            byte[] buffer = new byte[1 << 16];
            try {
                for (int count; (count = from.getInputStream().read(buffer)) > 0; ) {
                    underWay.add(new Packet(Arrays.copyOf(buffer, count), System.nanoTime() + delay));
                }
            } finally {
                underWay.add(new Packet(new byte[0], 0));
            }
            return from;
        });
        threads.submit(() -> {
            try (to) {
                for (Packet packet = underWay.take(); packet.bytes.length > 0; packet = underWay.take()) {
                    while (System.nanoTime() < packet.due) {
                        LockSupport.parkNanos(packet.due - System.nanoTime());
                    }
                    to.getOutputStream().write(packet.bytes);
                }
            }
            return to;
        });
    }

    @Override
    public void close() throws IOException {
        server.close();
        threads.shutdownNow();
        for (Socket socket : sockets) {
            socket.close();
        }
    }
}
