package dev.tieline.live.internal.run;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;

/** Passes a run's warnings on. It may go on for years, so only its first and its last are kept. Safe to share. */
public final class Warnings implements Consumer<String> {
    private static final int MOST_FIRST = 200;
    private static final int MOST_LAST = 8;

    private final List<String> first = new ArrayList<>();
    private final Deque<String> last = new ArrayDeque<>();
    private final Consumer<String> next;

    public Warnings(Consumer<String> next) {
        this.next = next;
    }

    @Override
    public void accept(String warning) {
        keep(warning);
        next.accept(warning);
    }

    private synchronized void keep(String warning) {
        if (first.size() < MOST_FIRST) {
            first.add(warning);
        }
        last.add(warning);
        if (last.size() > MOST_LAST) {
            last.remove();
        }
    }

    public synchronized List<String> first() {
        return List.copyOf(first);
    }

    public synchronized List<String> last() {
        return List.copyOf(last);
    }
}
