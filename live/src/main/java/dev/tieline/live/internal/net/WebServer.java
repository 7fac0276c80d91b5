package dev.tieline.live.internal.net;

import dev.tieline.live.internal.c37.Times;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Serves a few texts by HTTP, to be read only. Each connection gets one answer, and a reader that stalls holds up no other. */
@SuppressWarnings("FutureReturnValueIgnored") // Every way ends in closing the channel.
public final class WebServer implements AutoCloseable {
    /** Beyond these, the oldest connection is closed. */
    private static final int MOST_CONNECTIONS = 64;

    private static final long LONGEST_STAY = 10 * Times.SECOND;

    /** Should a name ever get past the escaping, it still cannot run or load anything. */
    private static final String POLICY =
            "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

    /** A page elsewhere can point its own name at 127.0.0.1, and would then read ours; it cannot send one of these as the host. */
    private static final Pattern OWN_HOST = Pattern.compile("(?i)(localhost|127(\\.\\d+){3}|\\[[0:]+1\\])(:\\d+)?");

    /** The text is made for each request, on the server's thread. */
    public record Resource(String type, Supplier<String> text) {}

    public final InetSocketAddress address;
    private final Sockets sockets = new Sockets("http");
    private final Map<String, Resource> routes;
    private final Map<Channel, Long> opened = new LinkedHashMap<>();
    private final boolean isLocal;

    public WebServer(InetSocketAddress wanted, Map<String, Resource> routes) {
        this.routes = routes;
        isLocal = wanted.getAddress().isLoopbackAddress();
        address = sockets.listen(wanted, channel -> {
            opened.put(channel, Times.elapsed());
            channel.pipeline().addLast(new HttpServerCodec(), new Visit());
            evict();
        });
        sockets.every(Times.SECOND, this::evict);
    }

    private void evict() {
        for (Channel oldest : List.copyOf(opened.keySet())) {
            if (opened.size() > MOST_CONNECTIONS || Times.elapsed() - opened.getOrDefault(oldest, 0L) > LONGEST_STAY) {
                opened.remove(oldest);
                oldest.close();
            }
        }
    }

    private FullHttpResponse answer(HttpRequest request) {
        if (request.decoderResult().isFailure()) {
            return refusal(HttpResponseStatus.BAD_REQUEST, "This port speaks HTTP.");
        }
        if (isLocal
                && !OWN_HOST.matcher(request.headers().get(HttpHeaderNames.HOST, "localhost"))
                        .matches()) {
            return refusal(
                    HttpResponseStatus.FORBIDDEN,
                    "Call this server localhost or 127.0.0.1, or give --http an address.");
        }
        if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
            FullHttpResponse refusal = refusal(HttpResponseStatus.METHOD_NOT_ALLOWED, "This server only reads.");
            refusal.headers().set(HttpHeaderNames.ALLOW, "GET, HEAD");
            return refusal;
        }
        Resource resource = routes.get(request.uri().replaceFirst("\\?.*", ""));
        return resource == null
                ? refusal(HttpResponseStatus.NOT_FOUND, "There are " + String.join(" ", new TreeSet<>(routes.keySet())))
                : response(HttpResponseStatus.OK, resource.type, resource.text.get());
    }

    private static FullHttpResponse refusal(HttpResponseStatus status, String text) {
        return response(status, "text/plain", text + "\n");
    }

    private static FullHttpResponse response(HttpResponseStatus status, String type, String text) {
        FullHttpResponse response = new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(text.getBytes(StandardCharsets.UTF_8)));
        response.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, type + "; charset=utf-8")
                .setInt(HttpHeaderNames.CONTENT_LENGTH, response.content().readableBytes())
                .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE)
                .set(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_STORE)
                .set(HttpHeaderNames.CONTENT_SECURITY_POLICY, POLICY)
                .set("x-content-type-options", "nosniff");
        return response;
    }

    @Override
    public void close() {
        sockets.close();
    }

    private final class Visit extends SimpleChannelInboundHandler<Object> {
        private boolean answered;

        @Override
        protected void channelRead0(ChannelHandlerContext context, Object read) {
            if (!answered && read instanceof HttpRequest request) {
                answered = true;
                context.writeAndFlush(answer(request)).addListener(ChannelFutureListener.CLOSE);
            }
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            opened.remove(context.channel());
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            context.close();
        }
    }
}
