package dev.tieline.estimator.internal.batch;

import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.arrays.Parallel;
import dev.tieline.kernel.internal.arrays.Waits;
import dev.tieline.kernel.internal.threads.WorkerTeam;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The threads of one call, and its cancellation. */
public final class Run implements Workers, AutoCloseable {

    private final Settings settings;

    private final Thread caller = Thread.currentThread();

    private final Parallel shared = this::share;
    private @Nullable ForkJoinPool ownPool;
    private final Map<Thread, WorkerTeam> teams = new ConcurrentHashMap<>();
    private final AtomicInteger unfinishedGroups = new AtomicInteger();
    private volatile boolean lastGroups;
    private final Queue<Thread> ownThreads = new ConcurrentLinkedQueue<>();
    private volatile boolean ended;

    public Run(Settings settings) {
        this.settings = settings;
    }

    /** Over the threads, unless they are busy with other frames. */
    @Override
    public Parallel parallel() {
        return maySplit() ? shared : Parallel.SEQUENTIAL;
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

    /** Starts, on another thread if there is one, what the call will need later. The call must do it itself if that comes to nothing. */
    public void prepareAside(Callable<?> work) {
        if (threads() > 1) {
            pool().execute(ForkJoinTask.adapt(work));
        }
    }

    /** Says that no more groups come, so a thread that has none may help with the others. */
    void submittedAll() {
        lastGroups = true;
    }

    /** Throws if the caller was interrupted or has left. */
    @Override
    public void check() {
        if (ended || caller.isInterrupted()) {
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
