package dev.tieline.live.internal.run;

import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Message;
import dev.tieline.live.internal.c37.Request;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.net.Client;
import dev.tieline.live.internal.net.Endpoint;
import dev.tieline.live.internal.net.Health;
import dev.tieline.live.internal.net.Sockets;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Asks streams for their configurations, and starts no data. */
public final class Survey {
    /** A device that sends by itself does so with its configuration once a minute. */
    private static final long LONGEST_SECONDS = 70;

    private Survey() {}

    /** Refuses a stream that gives none at the first try. */
    public static List<DataLayout> of(List<Endpoint> endpoints, Request request) throws InterruptedException {
        try (Sockets sockets = new Sockets("survey")) {
            List<Answer> answers = endpoints.stream().map(Answer::new).toList();
            for (Answer answer : answers) {
                Client client = new Client(sockets, new Health(answer.endpoint), request, answer);
                sockets.every(Times.SECOND / 100, () -> client.tick(Times.elapsed()));
            }
            List<DataLayout> layouts = new ArrayList<>();
            for (Answer answer : answers) {
                layouts.add(answer.await());
            }
            return layouts;
        }
    }

    private static final class Answer implements Client.Listener {
        private final Endpoint endpoint;
        private final CompletableFuture<DataLayout> layout = new CompletableFuture<>();
        private volatile String cause = "it sends no configuration";

        Answer(Endpoint endpoint) {
            this.endpoint = endpoint;
        }

        DataLayout await() throws InterruptedException {
            try {
                return layout.get(LONGEST_SECONDS, TimeUnit.SECONDS);
            } catch (ExecutionException | TimeoutException e) {
                throw new IllegalArgumentException(
                        "stream " + endpoint + " cannot be listed: " + cause
                                + ". Check its address, its port and its IDCODE",
                        e);
            }
        }

        @Override
        public void configured(DataLayout given) {
            layout.complete(given);
        }

        @Override
        public void data(DataLayout known, Message message, long arrival) {}

        @Override
        public void lost(String why) {
            cause = why;
            if (endpoint.transport() != Endpoint.Transport.LISTEN) {
                layout.completeExceptionally(new IOException(why));
            }
        }

        @Override
        public boolean wantsData() {
            return false;
        }
    }
}
