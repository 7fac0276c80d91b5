package dev.tieline.live.internal.net;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.live.internal.c37.Configuration;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Request;
import dev.tieline.live.internal.c37.Station;
import dev.tieline.live.internal.c37.Times;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class StalledReadersTest {
    private static Socket connect(InetSocketAddress address, byte[] first) throws IOException {
        Socket socket = new Socket();
        socket.setReceiveBufferSize(1 << 16);
        socket.connect(address);
        socket.getOutputStream().write(first);
        return socket;
    }

    @Test
    void oneOfTheStreamMissesMessagesAndAnotherGetsEach() throws Exception {
        Station station = new Station(
                "S",
                1,
                Station.FLOAT_PHASORS,
                Collections.nCopies(3000, new Station.Phasor("V", false, 1, 0)),
                List.of(),
                List.of(),
                50);
        DataLayout layout = new DataLayout(
                Configuration.spread(List.of(station), new Rate(50)).get(0));
        try (StreamServer server = new StreamServer(Sockets.local("", "0"), "");
                Socket stalled = connect(server.address, Request.START.to(1).bytes());
                Socket reading = connect(server.address, Request.START.to(2).bytes())) {
            server.configure(List.of(layout, layout));
            while (server.streamsRead() < 2) {
                Thread.sleep(5);
            }
            DataInputStream in = new DataInputStream(reading.getInputStream());
            int size = layout.write(new double[layout.valueCount()]).length + 16;
            for (int second = 0; second < 600; second++) {
                server.send(second * Times.SECOND, stream -> new double[layout.valueCount()]);
                byte[] head = in.readNBytes(4);
                // The configuration comes first if the start came before it.
                if (head[1] != 1) {
                    in.skipNBytes(ByteBuffer.wrap(head).getChar(2));
                }
                assertEquals(second, ByteBuffer.wrap(in.readNBytes(size - 4)).getInt(2));
            }
            assertTrue(server.dropped() > 100 && stalled.isConnected(), "" + server.dropped());
        }
    }

    private static String ask(WebServer server, String request) throws IOException {
        try (Socket socket = connect(server.address, (request + "\r\n\r\n").getBytes(StandardCharsets.US_ASCII))) {
            return new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    private static WebServer web() {
        return new WebServer(
                Sockets.local("", "0"),
                Map.of(
                        "/large",
                        new WebServer.Resource("text/plain", () -> "x".repeat(1 << 23)),
                        "/",
                        new WebServer.Resource("text/plain", () -> "here")));
    }

    @Test
    void thoseOfThePageAreClosedToMakeRoom() throws IOException {
        List<Socket> stalled = new ArrayList<>();
        try (WebServer server = web()) {
            for (int k = 0; k < 100; k++) {
                stalled.add(connect(
                        server.address,
                        (k % 20 == 1 ? "GET /large HTTP/1.0\r\n\r\n" : "GET / HT")
                                .getBytes(StandardCharsets.US_ASCII)));
            }
            assertTrue(ask(server, "GET /?x HTTP/1.1\r\nHost: localhost:1").endsWith("here"));
            assertEquals(-1, stalled.get(0).getInputStream().read());
        } finally {
            for (Socket socket : stalled) {
                socket.close();
            }
        }
    }

    @Test
    void thePageIsOnLoopbackAndOnlyReads() throws IOException {
        try (WebServer server = web()) {
            assertEquals("127.0.0.1", server.address.getAddress().getHostAddress());
            assertTrue(ask(server, "POST / HTTP/1.1").startsWith("HTTP/1.1 405"));
            assertTrue(ask(server, "GET /../pom.xml HTTP/1.1").startsWith("HTTP/1.1 404"));
            assertTrue(ask(server, "GET / HTTP/1.1\r\nHost: 127.0.0.1.example").startsWith("HTTP/1.1 403"));
            assertTrue(ask(server, "HEAD / HTTP/1.1").endsWith("\r\n\r\n"));
            assertTrue(assertThrows(IllegalArgumentException.class, () -> new WebServer(server.address, Map.of()))
                    .getMessage()
                    .contains("another port"));
        }
    }
}
