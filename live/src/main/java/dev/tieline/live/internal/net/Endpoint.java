package dev.tieline.live.internal.net;

import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a stream comes from.
 *
 * @param id its IDCODE, which need not be that of any of its stations
 */
public record Endpoint(Transport transport, String host, int port, int id) {
    private static final Pattern FORM =
            Pattern.compile("(?i)(?:(tcp|udp|listen):(?://)?)?" + Sockets.ADDRESS + "/(\\d{1,5})");

    public enum Transport {
        TCP,
        /** Commands go to the device's port, and it answers to ours. */
        UDP,
        /** The device sends UDP to a port of ours by itself, and its configuration now and then. */
        LISTEN
    }

    /** Takes the value of {@code --connect}. */
    public static Endpoint parse(String text) {
        Matcher parts = FORM.matcher(text);
        if (parts.matches()) {
            Transport transport = Transport.valueOf(
                    Objects.requireNonNullElse(parts.group(1), "tcp").toUpperCase(Locale.ROOT));
            int port = Integer.parseInt(parts.group(3));
            int id = Integer.parseInt(parts.group(4));
            if ((parts.group(2) != null || transport == Transport.LISTEN) && port > 0 && Math.max(port, id) <= 0xffff) {
                return new Endpoint(transport, Objects.requireNonNullElse(parts.group(2), Sockets.LOOPBACK), port, id);
            }
        }
        throw new IllegalArgumentException(
                "--connect cannot be '" + text
                        + "': give HOST:PORT/IDCODE, udp://HOST:PORT/IDCODE or listen://[ADDRESS:]PORT/IDCODE, with numbers up to 65535");
    }

    @Override
    public String toString() {
        return (transport == Transport.TCP ? "" : transport.name().toLowerCase(Locale.ROOT) + "://") + host + ":" + port
                + "/" + id;
    }
}
