package dev.tieline.live.internal.c37;

/**
 * The times at which a stream reports, its <em>slots</em>.
 *
 * @param dataRate frames a second or, if it is negative, seconds a frame; not zero
 */
public record Rate(int dataRate) {
    /** In microseconds. */
    public double period() {
        return dataRate > 0 ? (double) Times.SECOND / dataRate : (double) -dataRate * Times.SECOND;
    }

    /** Rates that share a slot give it the same time. */
    public long nearestSlot(long time) {
        int perSecond = Math.max(1, dataRate);
        long fraction = time % Times.SECOND;
        long slot = Math.round((double) fraction * perSecond / Times.SECOND);
        return time - fraction + Math.round((double) (slot * Times.SECOND) / perSecond);
    }

    /** The slot that lies so many after another. */
    public long after(long slot, long count) {
        return nearestSlot(slot + Math.round(count * period()));
    }

    /** How many periods lie between two times, to the nearest. */
    public long between(long first, long last) {
        return Math.round((last - first) / period());
    }

    /** Whether a stream that has one slot has another. */
    public boolean joins(long slot, long other) {
        return after(slot, between(slot, other)) == other;
    }
}
