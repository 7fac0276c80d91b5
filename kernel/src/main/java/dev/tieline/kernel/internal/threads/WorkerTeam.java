package dev.tieline.kernel.internal.threads;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Shares many short rounds of work between one caller and helpers on a pool. Helpers linger between rounds, as waking
 * one costs as much as a round of small areas; and each goes for the same items every time, which are in its cache.
 */
public final class WorkerTeam {
    private static final long LINGER_NANOS = 500_000;

    private final int threads;
    private final Supplier<Executor> pool;
    /** Whether each helper's place is taken. */
    private final AtomicBoolean[] present;

    private volatile @Nullable Round round;

    public WorkerTeam(int threads, Supplier<Executor> pool) {
        this.threads = threads;
        this.pool = pool;
        present = Stream.generate(AtomicBoolean::new).limit(threads).toArray(AtomicBoolean[]::new);
    }

    /** Acts on each number below a count, and returns when all are done. It needs no helper to turn up. */
    public void forEach(int count, IntConsumer action) {
        Round current = new Round(count, action);
        round = current;
        for (int place = 1; place < Math.min(threads, count); place++) {
            if (present[place].compareAndSet(false, true)) {
                int taken = place;
                pool.get().execute(() -> help(taken));
            }
        }
        current.work(0);
        for (long since = System.nanoTime(); current.unfinished.get() > 0; ) {
            if (System.nanoTime() - since < LINGER_NANOS) {
                Thread.onSpinWait();
            } else {
                LockSupport.parkNanos(LINGER_NANOS / 10);
            }
        }
        round = null;
        Throwable failure = current.failure;
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure != null) {
            throw (RuntimeException) failure;
        }
    }

    private void help(int place) {
        Round done = null;
        for (long since = System.nanoTime(); System.nanoTime() - since < LINGER_NANOS; Thread.onSpinWait()) {
            Round current = round;
            if (current != null && !current.equals(done)) {
                current.work(place);
                done = current;
                since = System.nanoTime();
            }
        }
        present[place].set(false);
    }

    private final class Round {
        final AtomicInteger unfinished;
        volatile @Nullable Throwable failure;
        private final int count;
        private final IntConsumer action;
        /** Thread k's own items are k, k + threads, and so on: how many of them are taken, a cache line apart. */
        private final AtomicIntegerArray taken = new AtomicIntegerArray(16 * threads);

        Round(int count, IntConsumer action) {
            this.count = count;
            this.action = action;
            unfinished = new AtomicInteger(count);
        }

        /** Does its own items, then what the others have left. */
        void work(int place) {
            int finished = 0;
            for (int k = 0; k < threads; k++) {
                int owner = (place + k) % threads;
                for (int item; (item = owner + threads * taken.getAndIncrement(16 * owner)) < count; finished++) {
                    try {
                        action.accept(item);
                    } catch (RuntimeException | Error e) {
                        failure = e;
                    }
                }
            }
            unfinished.addAndGet(-finished);
        }
    }
}
