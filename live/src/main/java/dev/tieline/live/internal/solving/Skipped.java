package dev.tieline.live.internal.solving;

import dev.tieline.live.internal.aligning.Gathered;
import dev.tieline.live.internal.c37.Rate;

/** Frames that follow each other, and have no result. */
public record Skipped(long first, long last, long count, Rate rate, Reason reason) {
    public enum Reason {
        NO_DATA("no stream sent them"),
        BEHIND("no thread was free for them"),
        PREPARING("their network was being prepared"),
        TOO_SLOW("their estimate took too long"),
        FAILED("the estimator failed"),
        SLOW_DISK("the disk did not keep up"),
        NOT_WRITTEN("the disk refused them");

        public final String clause;

        Reason(String clause) {
            this.clause = clause;
        }
    }

    public static Skipped of(Gathered frame, Reason reason) {
        return new Skipped(frame.time(), frame.time(), 1, frame.rate(), reason);
    }

    public boolean goesOnIn(Skipped next) {
        return reason == next.reason && rate.after(last, 1) == next.first;
    }

    public Skipped plus(Skipped next) {
        return new Skipped(first, next.last, count + next.count, rate, reason);
    }
}
