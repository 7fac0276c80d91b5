package dev.tieline.live.internal.solving;

import dev.tieline.live.internal.c37.Times;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Takes results to slow work on a thread of its own, through a queue that refuses rather than grows. */
public final class Relay {
    private static final long POLL_MILLISECONDS = 50;

    /** All is called on the relay's thread. */
    public interface Work {
        void take(Solved solved);

        /** About twice a second. */
        void review();

        /** After the last result. */
        void end();
    }

    private final BlockingQueue<Solved> queue;
    private final Thread thread;
    private volatile boolean ending;

    /** Whatever the work throws ends it, and goes to the last of these. */
    public Relay(String name, int capacity, Work work, Consumer<Throwable> failure) {
        queue = new ArrayBlockingQueue<>(capacity);
        thread = new Thread(() -> run(work), "tieline-" + name);
        thread.setDaemon(true);
        thread.setUncaughtExceptionHandler((own, thrown) -> failure.accept(thrown));
        thread.start();
    }

    private void run(Work work) {
        long reviewed = Times.elapsed();
        try {
            while (!(ending && queue.isEmpty())) {
                Solved solved = queue.poll(POLL_MILLISECONDS, TimeUnit.MILLISECONDS);
                if (solved != null) {
                    work.take(solved);
                }
                if (Times.elapsed() - reviewed >= Times.SECOND / 2) {
                    work.review();
                    reviewed = Times.elapsed();
                }
            }
            work.end();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Says whether there was room. */
    public boolean offer(Solved solved) {
        return queue.offer(solved);
    }

    /** Waits until the work has taken all, and has ended. */
    public void finish() throws InterruptedException {
        ending = true;
        thread.join();
    }
}
