package dev.tieline.live.internal.files;

import dev.tieline.live.internal.solving.Skipped;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** The frames that were skipped: their counts, and the runs of them that are not yet written down. Safe to share. */
public final class Ledger {
    /** While nothing can be written, further runs join the last one of their reason, which then spans frames that it does not count. */
    private static final int MOST_RUNS = 10_000;

    private final Map<Skipped.Reason, Long> counts = new EnumMap<>(Skipped.Reason.class);
    private final List<Skipped> unwritten = new ArrayList<>();

    /** By reason, the place of its last run among those. */
    private final Map<Skipped.Reason, Integer> lastRuns = new EnumMap<>(Skipped.Reason.class);

    /** Says whether it is the first of its reason. */
    public synchronized boolean add(Skipped skipped) {
        keep(skipped);
        return counts.merge(skipped.reason(), skipped.count(), Long::sum) == skipped.count();
    }

    private void keep(Skipped skipped) {
        Integer last = lastRuns.get(skipped.reason());
        if (last != null && (unwritten.get(last).goesOnIn(skipped) || unwritten.size() >= MOST_RUNS)) {
            unwritten.set(last, unwritten.get(last).plus(skipped));
        } else {
            lastRuns.put(skipped.reason(), unwritten.size());
            unwritten.add(skipped);
        }
    }

    public synchronized long count(Skipped.Reason reason) {
        return counts.getOrDefault(reason, 0L);
    }

    synchronized List<Skipped> takeUnwritten() {
        List<Skipped> taken = List.copyOf(unwritten);
        unwritten.clear();
        lastRuns.clear();
        return taken;
    }

    /** Those that were taken and could not be written. */
    synchronized void putBack(List<Skipped> taken) {
        List<Skipped> since = takeUnwritten();
        taken.forEach(this::keep);
        since.forEach(this::keep);
    }
}
