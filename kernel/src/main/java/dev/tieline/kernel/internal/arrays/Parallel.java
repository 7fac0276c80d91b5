package dev.tieline.kernel.internal.arrays;

import java.util.function.IntConsumer;

/** Runs tasks that do not touch each other's data, on one thread or several. */
public interface Parallel {
    Parallel SEQUENTIAL = (count, task) -> {
        for (int k = 0; k < count; k++) {
            task.accept(k);
        }
    };

    /** Does each task below a count, and returns when all are done. */
    void forEach(int count, IntConsumer task);
}
