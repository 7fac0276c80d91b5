package dev.tieline.cli;

import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A progress bar that appears on a terminal once the work has lasted a second. */
final class Bar implements AutoCloseable {
    private final String task;
    private final long start = System.nanoTime();
    private @Nullable ProgressBar bar;

    Bar(String task) {
        this.task = task;
    }

    @SuppressWarnings("SystemConsoleNull") // Without a terminal it is null on Java 17 and 25.
    void show(double share) {
        if (bar == null && share < 1 && System.nanoTime() - start > 1e9 && System.console() != null) {
            bar = new ProgressBarBuilder()
                    .setTaskName(task)
                    .setInitialMax(100)
                    .setUpdateIntervalMillis(200)
                    .setStyle(ProgressBarStyle.ASCII)
                    .clearDisplayOnFinish()
                    .build();
        }
        if (bar != null) {
            bar.stepTo(Math.round(100 * share));
        }
    }

    @Override
    public void close() {
        if (bar != null) {
            bar.close();
        }
    }
}
