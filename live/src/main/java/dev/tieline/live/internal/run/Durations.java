package dev.tieline.live.internal.run;

/** A histogram of microseconds, to within 2%, in fixed memory. Safe to share. */
public final class Durations {
    /** Buckets for each doubling. Their bounds include a millisecond. */
    static final int FINENESS = 36;

    /** From about a microsecond to 17 minutes. */
    static final int FIRST_DOUBLING = -10;

    private final long[] counts = new long[30 * FINENESS + 1];
    private long count;
    private double sum;
    private long largest;

    synchronized void add(long microseconds) {
        double doublings = Math.log(Math.max(1, microseconds) / 1e3) / Math.log(2) - FIRST_DOUBLING;
        counts[(int) Math.min(counts.length - 1, Math.ceil(FINENESS * doublings))]++;
        count++;
        sum += microseconds / 1e6;
        largest = Math.max(largest, microseconds);
    }

    /** The seconds at which a bucket ends. */
    static double bound(int bucket) {
        return Math.pow(2, (double) bucket / FINENESS + FIRST_DOUBLING) / 1e3;
    }

    /** The seconds that a share of all stay within; zero while there are none. */
    public synchronized double quantile(double share) {
        int bucket = 0;
        for (long within = counts[0]; within < share * count; within += counts[bucket]) {
            bucket++;
        }
        return Math.min(bound(bucket), largest / 1e6);
    }

    synchronized long[] counts() {
        return counts.clone();
    }

    /** In seconds. */
    public synchronized double sum() {
        return sum;
    }
}
