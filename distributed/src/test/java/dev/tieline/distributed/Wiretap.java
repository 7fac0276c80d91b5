package dev.tieline.distributed;

import dev.tieline.distributed.internal.folder.AreaFolder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;

/** Stands between two areas on loopback, with both their keys, and keeps all that passes in the clear. */
final class Wiretap implements AutoCloseable {
    private final SSLServerSocket server;
    private final List<ByteArrayOutputStream> records = new CopyOnWriteArrayList<>();

    Wiretap(AreaFolder caller, AreaFolder callee) throws GeneralSecurityException, IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        server = (SSLServerSocket) context(callee).getServerSocketFactory().createServerSocket(0, 5, loopback);
        SSLContext client = context(caller);
        Operators.inBackground(() -> {
            while (!server.isClosed()) {
                try (SSLSocket near = (SSLSocket) server.accept();
                        SSLSocket far = (SSLSocket) client.getSocketFactory()
                                .createSocket(
                                        loopback, callee.manifest().listening().port())) {
                    Stream.of(near, far).forEach(Wiretap::speakHttp2);
                    Operators.inBackground(() -> copy(far, near));
                    copy(near, far);
                } catch (IOException e) {
                    Thread.yield();
                }
            }
            return records;
        });
    }

    private static SSLContext context(AreaFolder area) throws GeneralSecurityException {
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(
                area.credentials().keys(),
                new TrustManager[] {
                    area.credentials().trusting(area.manifest().areas().keySet(), reason -> {})
                },
                null);
        return context;
    }

    private static void speakHttp2(SSLSocket socket) {
        SSLParameters parameters = socket.getSSLParameters();
        parameters.setApplicationProtocols(new String[] {"h2"});
        socket.setSSLParameters(parameters);
    }

    private boolean copy(Socket from, Socket to) {
        ByteArrayOutputStream record = new ByteArrayOutputStream();
        records.add(record);
        byte[] buffer = new byte[1 << 16];
        try (to) {
            to.setTcpNoDelay(true);
            for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
                record.write(buffer, 0, count);
                to.getOutputStream().write(buffer, 0, count);
            }
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    int port() {
        return server.getLocalPort();
    }

    /** One character a byte. */
    String traffic() {
        return records.stream()
                .map(record -> record.toString(StandardCharsets.ISO_8859_1))
                .collect(Collectors.joining());
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
