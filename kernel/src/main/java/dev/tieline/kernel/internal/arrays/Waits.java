package dev.tieline.kernel.internal.arrays;

import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;

/** Waiting for other threads, without checked exceptions. */
public final class Waits {
    /** A call that blocks. */
    public interface Wait<T> {
        T get() throws InterruptedException, ExecutionException;
    }

    private Waits() {}

    /** Its result, or what the other thread threw. */
    public static <T> T await(Wait<T> wait) {
        try {
            return wait.get();
        } catch (InterruptedException e) {
            throw cancellation();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
        }
    }

    /** What a wait that was interrupted ends in; it sets the flag again. */
    public static CancellationException cancellation() {
        Thread.currentThread().interrupt();
        return new CancellationException("the estimation was interrupted");
    }
}
