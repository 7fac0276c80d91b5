package dev.tieline.estimator.internal;

import dev.tieline.estimator.Settings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The threads of one call, and its cancellation. */
public final class Run implements AutoCloseable {
    private final Settings settings;
    private final Thread caller = Thread.currentThread();
    private @Nullable ForkJoinPool ownPool;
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
            ownPool = new ForkJoinPool(settings.threads());
        }
        return ownPool;
    }

    /** Acts on each item. The caller and the pool's threads each take the next one, so put the largest first. */
    public <T> void forEach(List<T> items, Consumer<? super T> action) {
        check();
        AtomicInteger next = new AtomicInteger();
        Runnable worker = () -> {
            for (int i = next.getAndIncrement(); i < items.size(); i = next.getAndIncrement()) {
                action.accept(items.get(i));
            }
        };
        List<ForkJoinTask<?>> helpers = new ArrayList<>();
        for (int k = 1; k < Math.min(threads(), items.size()); k++) {
            helpers.add(pool().submit(worker));
        }
        try {
            worker.run();
        } finally {
            helpers.forEach(ForkJoinTask::quietlyJoin);
        }
        helpers.forEach(ForkJoinTask::join);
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
    }
}
