package dev.tieline.cli;

import java.io.PrintWriter;
import java.nio.file.Path;

/** Says what became of the results if the process is told to stop before they are whole. */
final class ShutdownNotice implements AutoCloseable {
    private final Thread hook;

    ShutdownNotice(PrintWriter err, Path folder) {
        hook = new Thread(() -> err.println(
                "tieline: stopped before the end. The earlier results in " + folder + " are as they were."));
        Runtime.getRuntime().addShutdownHook(hook);
    }

    void withdraw() {
        Runtime.getRuntime().removeShutdownHook(hook);
    }

    @Override
    public void close() {
        withdraw();
    }
}
