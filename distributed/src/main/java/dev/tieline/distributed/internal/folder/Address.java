package dev.tieline.distributed.internal.folder;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Optional;

/** Where an area listens, or is reached. */
public record Address(String host, int port) {
    public static final int HIGHEST_PORT = 65_535;

    /** Empty unless the text is HOST:PORT. */
    public static Optional<Address> parse(String text) {
        try {
            URI uri = new URI("//" + text);
            boolean sound = uri.getHost() != null
                    && uri.getPort() > 0
                    && uri.getPort() <= HIGHEST_PORT
                    && text.equals(uri.getHost() + ":" + uri.getPort());
            return sound ? Optional.of(new Address(uri.getHost(), uri.getPort())) : Optional.empty();
        } catch (URISyntaxException e) {
            return Optional.empty();
        }
    }

    @Override
    public String toString() {
        return host + ":" + port;
    }
}
