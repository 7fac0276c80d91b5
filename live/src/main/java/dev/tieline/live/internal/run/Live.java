package dev.tieline.live.internal.run;

import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Tracker;
import dev.tieline.live.internal.aligning.Concentrator;
import dev.tieline.live.internal.aligning.Gathered;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Request;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.channels.ChannelTable;
import dev.tieline.live.internal.channels.VoltageStreams;
import dev.tieline.live.internal.files.Recorder;
import dev.tieline.live.internal.net.Sockets;
import dev.tieline.live.internal.net.StreamServer;
import dev.tieline.live.internal.net.WebServer;
import dev.tieline.live.internal.solving.Diagnoser;
import dev.tieline.live.internal.solving.Outcomes;
import dev.tieline.live.internal.solving.Relay;
import dev.tieline.live.internal.solving.Skipped;
import dev.tieline.live.internal.solving.Solved;
import dev.tieline.live.internal.solving.Solvers;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A live run. Streams are read and aligned on one thread, and frames estimated on others. The files, the diagnosis, the served streams and the page
 * each have a thread too, and lose frames rather than hold any up.
 */
public final class Live implements AutoCloseable {
    /** How often waits and limits are looked at, in microseconds. */
    private static final long TICK = 5000;

    /**
     * How to read and estimate.
     *
     * @param request the configuration to ask for first
     * @param patience how long a frame waits for its parts, in microseconds
     * @param frames after how many the run ends
     */
    public record Options(Request request, long patience, long frames, int threads) {}

    private final ChannelTable table;
    private final Monitor monitor;
    private final CompletableFuture<@Nullable Throwable> ending = new CompletableFuture<>();
    private @Nullable WebServer web;
    private @Nullable StreamServer server;
    private @Nullable Relay diagnosing;

    public Live(ChannelTable table, Monitor monitor) {
        this.table = table;
        this.monitor = monitor;
    }

    /** Serves the state, the metrics and some pages from now on, and returns where. */
    public String serveHttp(InetSocketAddress address, Map<String, WebServer.Resource> pages) {
        Map<String, WebServer.Resource> routes = new HashMap<>(pages);
        routes.put("/state.json", new WebServer.Resource("application/json", () -> LiveJson.state(monitor)));
        routes.put("/metrics", new WebServer.Resource("text/plain; version=0.0.4", () -> Metrics.of(monitor)));
        web = new WebServer(address, routes);
        return "http://" + Sockets.spelt(web.address) + "/";
    }

    /** Serves the voltages, and returns their streams as {@code --connect} takes them. */
    public List<String> serveVoltages(InetSocketAddress address) {
        server = new StreamServer(address, "Tieline: the estimated voltage of each bus");
        monitor.unserved = server::dropped;
        return server.endpoints(VoltageStreams.count(table.network(), monitor.warnings));
    }

    public void diagnose(Diagnosis diagnosis) {
        Diagnoser diagnoser = new Diagnoser(diagnosis);
        monitor.diagnoser = diagnoser;
        diagnosing = new Relay(
                "diagnosis",
                Solved.capacity(table.measurements),
                diagnoser,
                thrown -> monitor.warnings.accept(
                        "the diagnosis has failed (" + thrown + "), and finds nothing from now on."));
    }

    /** Ends the run as soon as the frames that have come are dealt with. Any thread may call this. */
    public void stop() {
        ending.complete(null);
    }

    /**
     * Runs until the last frame or {@link #stop}.
     *
     * @param rehearsed see {@link Solvers}
     */
    public void run(Tracker tracker, Options options, Recorder recorder, Consumer<GridEstimate> rehearsed)
            throws InterruptedException {
        Relay recording = new Relay("files", Solved.capacity(table.measurements), recorder, ending::complete);
        try {
            Solvers solvers = new Solvers(
                    tracker,
                    table.measurements,
                    table.blankFrame(),
                    options.threads,
                    rehearsed,
                    new Distribution(recording),
                    monitor.warnings);
            read(solvers, options);
            solvers.finish();
            if (diagnosing != null) {
                diagnosing.finish();
            }
        } finally {
            recording.finish();
        }
        Throwable failure = ending.getNow(null);
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure != null) {
            throw failure instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(failure);
        }
    }

    private void read(Solvers solvers, Options options) {
        long[] gathered = {0};
        try (Sockets sockets = new Sockets("streams")) {
            Concentrator concentrator = new Concentrator(
                    sockets,
                    table,
                    monitor.streams,
                    options.request,
                    options.patience,
                    frame -> {
                        if (gathered[0]++ < options.frames) {
                            solvers.add(frame);
                        }
                        if (gathered[0] >= options.frames) {
                            stop();
                        }
                    },
                    monitor.warnings);
            sockets.every(TICK, () -> {
                try {
                    concentrator.tick(Times.elapsed());
                    solvers.tick();
                } catch (RuntimeException e) {
                    ending.complete(e);
                }
            });
            try {
                ending.get();
            } catch (InterruptedException | ExecutionException e) {
                stop();
            }
            sockets.call(concentrator::close);
        }
    }

    @Override
    public void close() {
        if (server != null) {
            server.close();
        }
        if (web != null) {
            web.close();
        }
    }

    private final class Distribution implements Outcomes {
        private final Relay recording;
        private @Nullable VoltageStreams served;

        /** The highest that any frame has had, so that the served streams keep theirs while a fast stream is away. */
        private @Nullable Rate rate;

        Distribution(Relay recording) {
            this.recording = recording;
        }

        @Override
        public void latest(Solved solved) {
            monitor.show(solved);
            Gathered frame = solved.frame();
            if (server == null) {
                return;
            }
            if (served == null || rate == null || frame.rate().period() < rate.period()) {
                rate = frame.rate();
                served = new VoltageStreams(table.network(), rate, frame.nominal());
                server.configure(served.layouts);
            }
            VoltageStreams streams = served;
            if (rate.nearestSlot(frame.time()) == frame.time()) {
                server.send(frame.time(), stream -> streams.values(stream, solved.estimate(), frame.frequency()));
            }
        }

        @Override
        public void solved(Solved solved) {
            monitor.count(solved);
            if (!recording.offer(solved)) {
                skipped(Skipped.of(solved.frame(), Skipped.Reason.SLOW_DISK));
            }
            if (diagnosing != null && !diagnosing.offer(solved)) {
                monitor.undiagnosed.increment();
            }
        }

        @Override
        public void skipped(Skipped skipped) {
            if (monitor.skipped.add(skipped) && skipped.reason() != Skipped.Reason.NO_DATA) {
                monitor.warnings.accept("frames are skipped, first at " + Times.label(skipped.first()) + ", as "
                        + skipped.reason().clause + ". skipped.csv has them all.");
            }
        }
    }
}
