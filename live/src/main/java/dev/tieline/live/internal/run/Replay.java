package dev.tieline.live.internal.run;

import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.channels.ChannelTable;
import dev.tieline.live.internal.channels.ReplayedStreams;
import dev.tieline.live.internal.net.StreamServer;
import java.net.InetSocketAddress;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;

/** Sends frames as PMUs would: at a steady rate, and stamped with the present. */
public final class Replay implements AutoCloseable {
    /** Once one stream is started, the first frame waits this long at most for the others. */
    private static final long GATHERING = 2 * Times.SECOND;

    private static final long POLL = 5000;

    private final Rate rate;
    private final ReplayedStreams streams;
    private final StreamServer server;

    /** Listens from now on. */
    public Replay(ChannelTable table, Rate rate, InetSocketAddress address, Consumer<String> warnings) {
        this.rate = rate;
        streams = new ReplayedStreams(table, rate, warnings);
        server = new StreamServer(address, "Tieline: a replay");
        server.configure(streams.layouts);
    }

    /** As {@code --connect} takes them. */
    public List<String> endpoints() {
        return server.endpoints(streams.layouts.size());
    }

    /** Waits until a client starts the data, sends all frames, and returns how many. */
    public <T> long play(Iterator<T> frames, Function<T, double[]> readings) throws InterruptedException {
        while (server.streamsRead() == 0) {
            TimeUnit.MICROSECONDS.sleep(POLL);
        }
        long first = Times.elapsed();
        while (server.streamsRead() < streams.layouts.size() && Times.elapsed() - first < GATHERING) {
            TimeUnit.MICROSECONDS.sleep(POLL);
        }
        long origin = Times.now() - Times.elapsed();
        long slot = rate.nearestSlot(Times.now());
        long sent = 0;
        for (; frames.hasNext(); sent++) {
            List<double[]> values = streams.values(readings.apply(frames.next()));
            slot = rate.after(slot, 1);
            TimeUnit.MICROSECONDS.sleep(slot - origin - Times.elapsed());
            server.send(slot, values::get);
        }
        return sent;
    }

    /** The messages that readers missed, as they did not keep up. */
    public long dropped() {
        return server.dropped();
    }

    @Override
    public void close() {
        server.close();
    }
}
