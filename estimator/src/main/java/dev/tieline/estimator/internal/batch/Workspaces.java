package dev.tieline.estimator.internal.batch;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Function;
import java.util.function.Supplier;

/** Lends work spaces to threads, and makes one when none is free. */
public final class Workspaces<T> {
    private final Deque<T> free = new ConcurrentLinkedDeque<>();
    private final Supplier<T> maker;

    public Workspaces(Supplier<T> maker) {
        this.maker = maker;
    }

    public void add(T workspace) {
        free.addFirst(workspace);
    }

    /** A work space must start each use afresh: it is lent again even if its last one was cut short. */
    public <R> R use(Function<T, R> work) {
        T spare = free.pollFirst();
        T workspace = spare != null ? spare : maker.get();
        try {
            return work.apply(workspace);
        } finally {
            free.addFirst(workspace);
        }
    }
}
