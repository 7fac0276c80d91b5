package dev.tieline.cli;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Lets a signal end some work as if it had ended by itself, with its own exit status. */
final class GracefulEnd {
    /** Work that hangs, as on a dead disk, is waited for this long. */
    private static final long LONGEST_SECONDS = 30;

    private GracefulEnd() {}

    static int of(Callable<Integer> work, Runnable stop) throws Exception {
        CompletableFuture<Integer> status = new CompletableFuture<>();
        Thread hook = new Thread(() -> {
            stop.run();
            Runtime.getRuntime()
                    .halt(status.completeOnTimeout(Main.INCOMPLETE, LONGEST_SECONDS, TimeUnit.SECONDS)
                            .join());
        });
        Runtime.getRuntime().addShutdownHook(hook);
        int result = Main.REFUSED;
        try {
            result = work.call();
            return result;
        } finally {
            status.complete(result);
            withdraw(hook);
        }
    }

    /** False if the signal has come. */
    private static boolean withdraw(Thread hook) {
        try {
            return Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException shuttingDown) {
            return false;
        }
    }
}
