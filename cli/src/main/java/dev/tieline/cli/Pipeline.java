package dev.tieline.cli;

import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.Frame;
import dev.tieline.io.internal.results.ResultFiles;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.kernel.internal.arrays.Waits;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes frames from a file through the estimator into the result files. With several threads, one reads and parses ahead and
 * others format, while the caller feeds the estimator and writes in order. Each stage holds a bounded number of frames.
 */
final class Pipeline implements AutoCloseable {
    /** The readings to hold ahead of the estimator, in at most so many frames. */
    private static final int MOST_READINGS = 1 << 21;

    private static final int MOST_FRAMES = 64;

    /** A frame, and the share of the file that was read with it. */
    record Item(Frame frame, double progress) {}

    private record Unwritten(Frame frame, Future<ResultRows.Formatted> rows) {}

    private final Phases phases;
    private final int threads;
    private final @Nullable ExecutorService reading;
    private final @Nullable ExecutorService formatting;

    Pipeline(Phases phases, int threads) {
        this.phases = phases;
        this.threads = threads;
        reading = threads > 1 ? Executors.newSingleThreadExecutor(Pipeline::daemon) : null;
        formatting = threads > 1 ? Executors.newFixedThreadPool(threads, Pipeline::daemon) : null;
    }

    private static Thread daemon(Runnable work) {
        Thread thread = new Thread(work, "tieline-files");
        thread.setDaemon(true);
        return thread;
    }

    /**
     * Estimates all frames.
     *
     * @param source gives the next frame, or nothing at the end
     * @param sink sees each estimate, in order and on the calling thread
     * @param done is handed each frame once its results are written
     */
    void run(
            Supplier<Optional<Item>> source,
            int meters,
            StateEstimator estimator,
            ResultFiles results,
            BiConsumer<Item, GridEstimate> sink,
            Consumer<Frame> done) {
        Consumer<Unwritten> write = frame -> {
            results.write(Waits.await(frame.rows::get));
            done.accept(frame.frame);
        };
        Queue<Unwritten> unwritten = new ArrayDeque<>();
        Feed feed = new Feed(
                source, reading == null ? 1 : Math.max(1, Math.min(MOST_FRAMES, MOST_READINGS / Math.max(1, meters))));
        phases.enter(Phases.Phase.SOLVE);
        estimator.estimate(feed, item -> item.frame().readings(), (item, estimate) -> {
            phases.enter(Phases.Phase.WRITE);
            unwritten.add(new Unwritten(
                    item.frame(),
                    start(formatting, () -> results.rows.format(item.frame().label(), estimate))));
            sink.accept(item, estimate);
            while (!unwritten.isEmpty()
                    && (unwritten.size() > 8 * threads
                            || unwritten.element().rows.isDone())) {
                write.accept(unwritten.remove());
            }
            phases.enter(Phases.Phase.SOLVE);
        });
        phases.enter(Phases.Phase.WRITE);
        unwritten.forEach(write);
    }

    private static <T> Future<T> start(@Nullable ExecutorService pool, Supplier<T> work) {
        return pool == null ? CompletableFuture.completedFuture(work.get()) : pool.submit(work::get);
    }

    /** Waits for the frame that is being read, so that its file can be closed. */
    @Override
    public void close() {
        if (reading != null && formatting != null) {
            formatting.shutdownNow();
            reading.shutdownNow();
            try {
                reading.awaitTermination(1, TimeUnit.SECONDS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Hands frames to the estimator, and counts the wait for them as reading. After a fault, nothing more is read. */
    private final class Feed implements Iterator<Item> {
        private final Queue<Future<Optional<Item>>> ahead = new ArrayDeque<>();
        private final Supplier<Optional<Item>> source;
        private final int depth;
        private boolean stopped;

        Feed(Supplier<Optional<Item>> source, int depth) {
            this.source = source;
            this.depth = depth;
        }

        private Optional<Item> read() {
            if (stopped) {
                return Optional.empty();
            }
            stopped = true;
            Optional<Item> item = source.get();
            stopped = item.isEmpty();
            return item;
        }

        @Override
        public boolean hasNext() {
            phases.enter(Phases.Phase.READ);
            while (ahead.size() < depth) {
                ahead.add(start(reading, this::read));
            }
            boolean more = Waits.await(ahead.element()::get).isPresent();
            phases.enter(Phases.Phase.SOLVE);
            return more;
        }

        @Override
        public Item next() {
            return Waits.await(ahead.remove()::get).orElseThrow();
        }
    }
}
