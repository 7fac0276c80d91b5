package dev.tieline.estimator.internal.batch;

import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.arrays.Waits;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The threads of one call, and its cancellation. */
public final class Run implements AutoCloseable {
    /** Below this, starting threads for one frame costs more than they save. */
    private static final int LEAST_SHARED_ROWS = 30_000;

    private final Settings settings;

    /** Null if any thread may be the caller, and none shares its work. */
    private final @Nullable Thread caller;

    private final Parallel shared = this::share;
    private @Nullable ForkJoinPool ownPool;
    private final Map<Thread, WorkerTeam> teams = new ConcurrentHashMap<>();
    private final AtomicInteger unfinishedGroups = new AtomicInteger();
    private volatile boolean lastGroups;
    private final Queue<Thread> ownThreads = new ConcurrentLinkedQueue<>();
    private volatile boolean ended;

    public Run(Settings settings) {
        this(settings, Thread.currentThread());
    }

    private Run(Settings settings, @Nullable Thread caller) {
        this.settings = settings;
        this.caller = caller;
    }

    /** For any number of calls that each do all their work on the calling thread. It need not be closed. */
    public static Run onCaller(Settings settings) {
        return new Run(settings, null);
    }

    /** How to share the work on one frame of so many rows: over the threads, unless they are busy with other frames. */
    public Parallel parallel(int rows) {
        return rows >= LEAST_SHARED_ROWS && maySplit() ? shared : Parallel.SEQUENTIAL;
    }

    private boolean maySplit() {
        return threads() > 1
                && (Thread.currentThread().equals(caller) || (lastGroups && unfinishedGroups.get() < threads()));
    }

    private void share(int count, IntConsumer task) {
        teams.computeIfAbsent(Thread.currentThread(), owner -> new WorkerTeam(threads(), this::pool))
                .forEach(count, task);
    }

    /** Starts the work on a group of frames, on the pool. */
    <T> ForkJoinTask<T> submit(Supplier<T> group) {
        unfinishedGroups.incrementAndGet();
        return pool().submit(() -> {
            try {
                return group.get();
            } finally {
                unfinishedGroups.decrementAndGet();
            }
        });
    }

    /** Says that no more groups come, so a thread that has none may help with the others. */
    void submittedAll() {
        lastGroups = true;
    }

    /** Throws if the caller was interrupted or has left. */
    public void check() {
        if (ended || (caller != null ? caller : Thread.currentThread()).isInterrupted()) {
            throw new CancellationException("the estimation was interrupted");
        }
    }

    int threads() {
        return settings.threads();
    }

    private synchronized ForkJoinPool pool() {
        Optional<ForkJoinPool> supplied = settings.pool();
        if (supplied.isPresent()) {
            return supplied.get();
        }
        if (ownPool == null) {
            ownPool = new ForkJoinPool(settings.threads(), this::newThread, null, false);
        }
        return ownPool;
    }

    /** Acts on each item, in parallel unless all threads have frames of their own; put the largest first. */
    public <T> void forEach(List<T> items, Consumer<? super T> action) {
        check();
        (items.size() > 1 && maySplit() ? shared : Parallel.SEQUENTIAL)
                .forEach(items.size(), i -> action.accept(items.get(i)));
    }

    /** As {@link #forEach}, with the results in the items' order. */
    public <T, R> List<R> map(List<T> items, Function<? super T, R> function) {
        List<R> results = new ArrayList<>(Collections.nCopies(items.size(), null));
        forEach(IntStream.range(0, items.size()).boxed().toList(), i -> results.set(i, function.apply(items.get(i))));
        return results;
    }

    /** The result of a task; unlike join, this wakes when the caller is interrupted. */
    <T> T await(ForkJoinTask<T> task) {
        try {
            return task.get();
        } catch (InterruptedException e) {
            throw Waits.cancellation();
        } catch (ExecutionException e) {
            return task.join();
        }
    }

    /** Stops work that is still under way, and waits for the threads that it started to end. */
    @Override
    public void close() {
        ended = true;
        ForkJoinPool pool;
        synchronized (this) {
            pool = ownPool;
        }
        if (pool != null) {
            pool.shutdown();
        }
        boolean interrupted = false;
        for (Thread thread = ownThreads.peek(); thread != null; thread = ownThreads.peek()) {
            try {
                thread.join();
                ownThreads.remove();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private ForkJoinWorkerThread newThread(ForkJoinPool pool) {
        ForkJoinWorkerThread thread = ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(pool);
        thread.setName("tieline-" + ownThreads.size());
        ownThreads.add(thread);
        return thread;
    }
}
