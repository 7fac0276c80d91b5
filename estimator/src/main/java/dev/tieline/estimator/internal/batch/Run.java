package dev.tieline.estimator.internal.batch;

import dev.tieline.estimator.Settings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The threads of one call, and its cancellation. */
public final class Run implements AutoCloseable {
    private final Settings settings;
    private final Thread caller = Thread.currentThread();
    private @Nullable ForkJoinPool ownPool;
    private @Nullable WorkerTeam team;
    private final Queue<Thread> ownThreads = new ConcurrentLinkedQueue<>();
    private volatile boolean ended;

    public Run(Settings settings) {
        this.settings = settings;
    }

    /** Throws if the caller was interrupted or has left. */
    public void check() {
        if (ended || caller.isInterrupted()) {
            throw new CancellationException("the estimation was interrupted");
        }
    }

    int threads() {
        return settings.threads();
    }

    synchronized ForkJoinPool pool() {
        Optional<ForkJoinPool> supplied = settings.pool();
        if (supplied.isPresent()) {
            return supplied.get();
        }
        if (ownPool == null) {
            ownPool = new ForkJoinPool(settings.threads(), this::newThread, null, false);
        }
        return ownPool;
    }

    /** Acts on each item, in parallel; put the largest first. Only the calling thread may call this. */
    public <T> void forEach(List<T> items, Consumer<? super T> action) {
        check();
        team = team != null ? team : new WorkerTeam(threads(), this::pool);
        team.forEach(items.size(), i -> action.accept(items.get(i)));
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
            Thread.currentThread().interrupt();
            throw new CancellationException("the estimation was interrupted");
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
