package dev.tieline.kernel.internal.threads;

import dev.tieline.kernel.internal.arrays.Parallel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The threads that one call may use, and its cancellation. */
public interface Workers {
    /** The calling thread alone; interrupting it cancels. */
    Workers CALLER = new Workers() {
        @Override
        public Parallel parallel() {
            return Parallel.SEQUENTIAL;
        }

        @Override
        public void check() {
            if (Thread.currentThread().isInterrupted()) {
                throw new CancellationException("the estimation was interrupted");
            }
        }
    };

    /** Below this, starting threads for one frame costs more than they save. */
    int LEAST_SHARED_ROWS = 30_000;

    /** How to share the work on one frame of so many rows. */
    default Parallel parallel(int rows) {
        return rows >= LEAST_SHARED_ROWS ? parallel() : Parallel.SEQUENTIAL;
    }

    /** How to share tasks that are each worth a thread. */
    Parallel parallel();

    /** Acts on each item, side by side where threads are free; put the largest first. */
    default <T> void forEach(List<T> items, Consumer<? super T> action) {
        check();
        (items.size() > 1 ? parallel() : Parallel.SEQUENTIAL).forEach(items.size(), i -> action.accept(items.get(i)));
    }

    /** As {@link #forEach}, with the results in the items' order. */
    default <T, R> List<R> map(List<T> items, Function<? super T, R> function) {
        List<R> results = new ArrayList<>(Collections.nCopies(items.size(), null));
        forEach(IntStream.range(0, items.size()).boxed().toList(), i -> results.set(i, function.apply(items.get(i))));
        return results;
    }

    /** Throws a {@link CancellationException} if the work is no longer wanted. */
    void check();
}
