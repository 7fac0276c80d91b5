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

    /** What a local angle adds to its branch's number. A further type or component would break programs that switch over the types, or take a meter apart. */
    private static final int LOCAL = 1 << 30;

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

    /**
     * A copy of a current's angle that counts from its own bus's voltage, or from the common reference. A local angle is negative where the current lags,
     * and needs no clock. The constructor makes none, so a copy that is made with it must be marked again.
     */
    public Meter withLocalAngle(boolean local) {
        if (local && type != MeterType.IA) {
            throw new IllegalArgumentException("meter " + id + " reads no current's angle, so that cannot be local");
        }
        return new Meter(id, type, bus, branch() + (local ? LOCAL : 0), sigma);
    }

    /** See {@link #withLocalAngle}. */
    public boolean isLocalAngle() {
        return type == MeterType.IA && branch >= LOCAL + NO_BRANCH;
    }

    /** The number of the branch whose current or power it reads, or {@link #NO_BRANCH}. */
    @Override
    public int branch() {
        return isLocalAngle() ? branch - LOCAL : branch;
    }
}
