package dev.tieline.live.internal.files;

import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.solving.Relay;
import dev.tieline.live.internal.solving.Skipped;
import dev.tieline.live.internal.solving.Solved;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Writes results, skipped frames and the digest. A disk that refuses costs only the frames that come meanwhile, and is said once. */
public final class Recorder implements Relay.Work {
    private final Store store;
    private final Ledger ledger;
    private final Digest digest;
    private final Consumer<String> warnings;

    /** A full disk may still take a small write, so it is well again only after a frame and a review in which nothing failed. */
    private boolean failing;

    private boolean hasFailedLately;
    private boolean hasWrittenLately;
    private volatile boolean isComplete;

    public Recorder(Store store, Ledger ledger, Digest digest, Consumer<String> warnings) {
        this.store = store;
        this.ledger = ledger;
        this.digest = digest;
        this.warnings = warnings;
    }

    private interface Writing {
        void run() throws IOException;
    }

    private boolean succeeds(Writing writing) {
        try {
            writing.run();
            return true;
        } catch (IOException | UncheckedIOException e) {
            if (!failing) {
                warnings.accept("the results cannot be written (" + e.getMessage()
                        + "). Frames are still estimated and served, but skipped in the files. Free some space.");
            }
            failing = true;
            hasFailedLately = true;
            return false;
        }
    }

    @Override
    public void take(Solved solved) {
        long begin = Times.elapsed();
        if (succeeds(() -> store.write(solved))) {
            hasWrittenLately = true;
            digest.add(solved, Times.elapsed() - begin);
        } else {
            ledger.add(Skipped.of(solved.frame(), Skipped.Reason.NOT_WRITTEN));
        }
    }

    @Override
    public void review() {
        writeTheRest(false);
        if (failing && hasWrittenLately && !hasFailedLately) {
            failing = false;
            warnings.accept("the results are being written again.");
        }
        hasFailedLately = false;
        hasWrittenLately = false;
    }

    private boolean writeTheRest(boolean atEnd) {
        List<Skipped> runs = ledger.takeUnwritten();
        boolean whole = runs.isEmpty() || succeeds(() -> store.write(runs));
        if (!whole) {
            ledger.putBack(runs);
        }
        for (Map.Entry<String, String> file : digest.files(atEnd).entrySet()) {
            whole &= succeeds(() -> store.replace(file.getKey(), file.getValue()));
        }
        return whole;
    }

    @Override
    public void end() {
        boolean whole = writeTheRest(true);
        isComplete = succeeds(store::close) && whole;
    }

    /** Whether it has ended with all written that it had to say. */
    public boolean isComplete() {
        return isComplete;
    }
}
