package dev.tieline.live.internal.net;

import dev.tieline.live.internal.c37.Configuration;
import dev.tieline.live.internal.c37.ConfigurationReader;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Malformed;
import dev.tieline.live.internal.c37.Message;
import dev.tieline.live.internal.c37.Request;
import dev.tieline.live.internal.c37.Times;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A client's side of one connection: it gets the configuration, starts the data, and follows changes. Times are {@link Times#elapsed}. One owner. */
final class Dialogue {
    /** Some devices take only one command from each read, so the request follows the stop after a pause. */
    private static final long PAUSE = Times.SECOND / 10;

    /** How long an answer may take, before the request is made in another way. Some devices take a second for each command. */
    private static final long PATIENCE = 3 * Times.SECOND;

    /** So many data messages wait for their configuration. */
    private static final int MOST_HELD = 64;

    private final Client.Listener listener;
    private final Health health;
    private final Consumer<Request> device;
    private final ConfigurationReader reader = new ConfigurationReader();
    private final Deque<Arrived> held = new ArrayDeque<>();
    private Request request;
    private @Nullable DataLayout layout;
    private BitSet changing = new BitSet();
    private Stage stage = Stage.PAUSED;
    private long since;
    private boolean started;

    /** Whether any data has fitted the last configuration. */
    private boolean proven;

    private enum Stage {
        PAUSED,
        ASKED,
        CONFIGURED
    }

    private record Arrived(Message data, long arrival) {}

    /** It never asks for the header, at which some devices hang. */
    Dialogue(
            Client.Listener listener,
            Health health,
            Request request,
            Consumer<Request> device,
            boolean stopsFirst,
            long now) {
        this.listener = listener;
        this.health = health;
        this.request = request;
        this.device = device;
        if (stopsFirst) {
            stop(now);
        } else {
            ask(now);
        }
    }

    private void stop(long now) {
        device.accept(Request.STOP);
        started = false;
        stage = Stage.PAUSED;
        since = now;
    }

    private void ask(long now) {
        device.accept(request);
        stage = Stage.ASKED;
        since = now;
    }

    /** A request that goes unanswered is repeated with the data stopped, and then for the other kind of configuration. */
    void tick(long now) {
        if (stage == Stage.PAUSED && now - since >= PAUSE) {
            ask(now);
        } else if (stage == Stage.ASKED && now - since >= PATIENCE) {
            request = started ? request : request == Request.CFG2 ? Request.CFG3 : Request.CFG2;
            stop(now);
        }
    }

    void take(Message message, long now) throws Malformed {
        switch (message.type()) {
            case DATA -> data(new Arrived(message, now));
            case CFG2, CFG3 -> reader.read(message).ifPresent(this::adopt);
            case HEADER, CFG1, COMMAND -> {}
        }
    }

    private void adopt(Configuration configuration) {
        if (layout == null || !layout.configuration.equals(configuration)) {
            layout = new DataLayout(configuration);
            listener.configured(layout);
        }
        stage = Stage.CONFIGURED;
        proven = false;
        if (!started && listener.wantsData()) {
            device.accept(Request.START);
            started = true;
        }
        while (!held.isEmpty()) {
            deliver(layout, held.remove());
        }
    }

    /** A change need not alter a message's length, so after each edge of STAT's flag the data waits for the configuration too. */
    private void data(Arrived arrived) {
        if (stage == Stage.CONFIGURED && layout != null) {
            boolean doubtful = layout.fits(arrived.data)
                    ? !layout.changing(arrived.data).equals(changing)
                    : proven || arrived.arrival - since >= PATIENCE;
            if (!doubtful) {
                deliver(layout, arrived);
                return;
            }
            ask(arrived.arrival);
        }
        held.add(arrived);
        if (held.size() > MOST_HELD) {
            held.remove();
            health.count(Health.Count.UNREADABLE);
        }
    }

    private void deliver(DataLayout known, Arrived arrived) {
        if (known.fits(arrived.data)) {
            proven = true;
            changing = known.changing(arrived.data);
            listener.data(known, arrived.data, arrived.arrival);
        } else {
            health.count(Health.Count.UNREADABLE);
        }
    }

    /** Why no data comes, as a clause. */
    String silence() {
        return layout == null
                ? "it sends no configuration"
                : proven ? "it has fallen silent" : "it sends no data that fits its configuration";
    }
}
