package dev.tieline.bridge.internal;

import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** Long work on a thread of its own, so that Python's stays free to show progress and to hear Ctrl-C. */
public final class Job {
    private final AtomicInteger done = new AtomicInteger();
    private final FutureTask<Boolean> task;
    private final Thread thread;

    /** Starts work, which is given something to call after each frame. */
    Job(Consumer<Runnable> work) {
        task = new FutureTask<>(() -> work.accept(done::incrementAndGet), true);
        thread = new Thread(task, "tieline-python");
        thread.setDaemon(true);
        thread.start();
    }

    /** Waits a while, and says whether the work has ended. If it has failed, its exception is the cause of this one. */
    public boolean ends(long milliseconds) throws InterruptedException, ExecutionException {
        thread.join(milliseconds);
        return !thread.isAlive() && task.get();
    }

    /** The frames so far. */
    public int done() {
        return done.get();
    }

    /** Returns once the work touches no memory of Python's any more. */
    public void stop() {
        thread.interrupt();
        while (true) {
            try {
                thread.join();
                return;
            } catch (InterruptedException again) {
                // A second Ctrl-C asks for what is already under way.
                thread.interrupt();
            }
        }
    }
}
