package dev.tieline.live.internal.aligning;

import dev.tieline.live.internal.c37.Configuration;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Message;
import dev.tieline.live.internal.c37.Request;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.channels.ChannelTable;
import dev.tieline.live.internal.channels.Wiring;
import dev.tieline.live.internal.net.Client;
import dev.tieline.live.internal.net.Health;
import dev.tieline.live.internal.net.Sockets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads some streams, and gives their frames in the order of their times. It says once what goes wrong with a stream. All calls are on its sockets' thread. */
public final class Concentrator {
    /** A stream that has sent no configuration by then is not waited for, before rows without a channel are named. */
    private static final long SETTLING = 10 * Times.SECOND;

    private final ChannelTable table;
    private final List<Health> healths;
    private final Consumer<Gathered> frames;
    private final Consumer<String> warnings;
    private final List<Client> clients = new ArrayList<>();
    private final List<@Nullable DataLayout> layouts = new ArrayList<>();
    private final Clocks clocks;
    private final Aligner aligner;
    private final Assembly assembly;
    private final long opened = Times.elapsed();
    private Wiring wiring;
    private List<String> looseRows = List.of();
    private boolean reviewIsDue;
    private boolean hasSupplied;

    /** Takes the request for a configuration to make first, and the wait in microseconds. */
    public Concentrator(
            Sockets sockets,
            ChannelTable table,
            List<Health> healths,
            Request request,
            long wait,
            Consumer<Gathered> frames,
            Consumer<String> warnings) {
        this.table = table;
        this.healths = healths;
        this.frames = frames;
        this.warnings = warnings;
        for (Health health : healths) {
            clients.add(new Client(sockets, health, request, new Feed(layouts.size(), health)));
            layouts.add(null);
        }
        wiring = new Wiring(table, layouts);
        clocks = new Clocks(healths.size(), wait, new Verdicts());
        aligner = new Aligner(healths.size(), table.measurements.values().length, wait, new Releases());
        assembly = new Assembly(table, warnings);
    }

    /** To be called every few milliseconds. It throws if the streams, once they are all known, supply no row at all. */
    public void tick(long now) {
        clients.forEach(client -> client.tick(now));
        clocks.tick(now);
        aligner.tick(now);
        if (reviewIsDue && (!layouts.contains(null) || now - opened > SETTLING)) {
            reviewIsDue = false;
            if (!hasSupplied && !layouts.contains(null)) {
                wiring.requireSome();
            }
            List<String> told = looseRows;
            looseRows = wiring.warnings();
            looseRows.stream().filter(warning -> !told.contains(warning)).forEach(warnings);
        }
    }

    /** Stops the streams, and gives the frames that still wait. */
    public void close() {
        clients.forEach(Client::close);
        aligner.restart();
    }

    private void say(Health health, String text) {
        warnings.accept("stream " + health.endpoint + " " + text);
    }

    private void enter(Health health) {
        if (health.state() == Health.State.LOST || health.state() == Health.State.WRONG_CLOCK) {
            say(health, health.state() == Health.State.LOST ? "is sending." : "agrees with the others' time again.");
        }
        health.enter(Health.State.STREAMING);
    }

    private static String amount(long microseconds) {
        return String.format(Locale.ROOT, "%,.1f s", Math.abs(microseconds) / (double) Times.SECOND);
    }

    private void countAndSayFirst(Health health, Health.Count count, String text) {
        if (health.get(count) == 0) {
            say(health, text);
        }
        health.count(count);
    }

    private final class Feed implements Client.Listener {
        private final int stream;
        private final Health health;

        Feed(int stream, Health health) {
            this.stream = stream;
            this.health = health;
        }

        @Override
        public void configured(DataLayout layout) {
            DataLayout before = layouts.set(stream, layout);
            if (before != null && before.configuration.equals(layout.configuration)) {
                return;
            }
            if (before != null) {
                say(health, "has changed its configuration, and is read by the new one.");
            }
            wiring = new Wiring(table, layouts);
            hasSupplied |= wiring.rowsOf(stream) > 0;
            reviewIsDue = true;
        }

        @Override
        public void data(DataLayout layout, Message message, long arrival) {
            if (wiring.rowsOf(stream) == 0) {
                enter(health);
                aligner.excuse(stream);
                return;
            }
            Configuration configuration = layout.configuration;
            Wiring.Readings readings = wiring.read(stream, layout.read(message), message.hasClockFault());
            if (readings.isFlagged()) {
                countAndSayFirst(
                        health,
                        Health.Count.FLAGGED,
                        "flags a station's data as wrong, absent or out of time. Such readings are missing, and such parts are counted.");
            }
            long time = configuration.rate().nearestSlot(message.time(configuration.timeBase()));
            clocks.add(
                    new Part(
                            stream,
                            configuration.rate(),
                            configuration.stations().get(0).nominal(),
                            time,
                            arrival,
                            readings),
                    Times.now() - (Times.elapsed() - arrival));
        }

        @Override
        public void lost(String cause) {
            aligner.excuse(stream);
            say(health, "is lost: " + cause + ". Its readings are missing, and it is tried again until it answers.");
        }
    }

    private final class Verdicts implements Clocks.Listener {
        @Override
        public void admitted(Part part) {
            enter(healths.get(part.stream()));
            aligner.add(part);
        }

        @Override
        public void refused(Part part, long ahead, boolean isLasting) {
            Health health = healths.get(part.stream());
            health.count(Health.Count.WRONG_CLOCK);
            if (isLasting && health.state() != Health.State.WRONG_CLOCK) {
                health.enter(Health.State.WRONG_CLOCK);
                aligner.excuse(part.stream());
                say(
                        health,
                        "has a clock that is " + amount(ahead) + (ahead > 0 ? " ahead of" : " behind")
                                + " the others', so its readings are left out. Check its source of time or, if the others are that slow, raise --wait.");
            }
        }

        @Override
        public void jumped(long by) {
            aligner.restart();
            warnings.accept("the streams' time has jumped " + (by > 0 ? "forward" : "back") + " by " + amount(by)
                    + ", and the frames follow it.");
        }
    }

    private final class Releases implements Aligner.Listener {
        @Override
        public void gathered(Collection<Part> parts) {
            frames.accept(assembly.of(parts));
        }

        @Override
        public void missed(int stream) {
            if (layouts.get(stream) == null || wiring.rowsOf(stream) > 0) {
                healths.get(stream).count(Health.Count.MISSING);
            }
        }

        @Override
        public void late(Part part) {
            countAndSayFirst(
                    healths.get(part.stream()),
                    Health.Count.LATE,
                    "sent its part of " + Times.label(part.time())
                            + " after that frame had gone. Late parts are counted; if there are many, raise --wait.");
        }
    }
}
