package dev.tieline.estimator.internal.admm;

import java.util.concurrent.atomic.LongAdder;

/** What has passed between areas, and how often their matrices were mended. Safe to share. */
final class Traffic {
    final LongAdder rounds = new LongAdder();
    final LongAdder messages = new LongAdder();
    final LongAdder bytes = new LongAdder();
    final LongAdder penaltyUpdates = new LongAdder();
    final LongAdder diagonalShifts = new LongAdder();

    void round(long messageCount, long byteCount) {
        rounds.increment();
        messages.add(messageCount);
        bytes.add(byteCount);
    }
}
