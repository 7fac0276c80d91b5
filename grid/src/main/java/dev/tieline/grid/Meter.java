package dev.tieline.grid;

/**
 * The source of one real reading in each frame.
 *
 * @param id its name in files and messages
 * @param type what it reads
 * @param bus the number of the bus where it stands; it belongs to that bus's area
 * @param branch the number of the branch whose current or power it reads, or {@link #NO_BRANCH}
 * @param sigma the standard deviation of its error; 0 if it is exact, infinite if it is to be ignored
 */
public record Meter(String id, MeterType type, int bus, int branch, double sigma) {
    /** The branch of a meter that reads a voltage or a bus's injection. */
    public static final int NO_BRANCH = -1;

    /** Checks the values. */
    public Meter {
        if (!(sigma >= 0)) {
            throw new IllegalArgumentException(
                    "meter " + id + " has sigma " + sigma + ", but a sigma cannot be negative");
        }
        if (type.isVoltage() && branch != NO_BRANCH) {
            throw new IllegalArgumentException("meter " + id + " reads a voltage, so it takes no branch");
        }
    }

    /** A meter of a bus's voltage, or of its injection: generation minus load. */
    public static Meter atBus(String id, MeterType type, int bus, double sigma) {
        return new Meter(id, type, bus, NO_BRANCH, sigma);
    }
}
