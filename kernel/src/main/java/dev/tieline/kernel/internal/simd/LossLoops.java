package dev.tieline.kernel.internal.simd;

/**
 * A loss over a stretch of rows. A row with residual r has the derivative ψ = kr, clipped to its bounds, and the loss ψ(r -
 * ψ/2k): Huber's, if k is 1. Each loop adds to its own places in {@code sums}.
 */
public abstract class LossLoops {
    /** The places in the sums. */
    public static final int MERIT = 0;

    public static final int CAPPED = 1;
    public static final int VIOLATION = 2;
    public static final int SMOOTHING = 3;
    public static final int UNMET = 4;
    public static final int GAP = 5;

    /** The first of the slopes, which are taken at these step lengths in turn: 0, 1/4, 1/2, 1 and 2. */
    public static final int SLOPE = 6;

    public static final int SUMS = 11;

    /**
     * The constants of each row.
     *
     * @param penalty k
     * @param compliance 1/k
     * @param reach how far a residual whose multiplier leaves its bounds may yet move
     */
    public record Clipping(double[] lower, double[] upper, double[] penalty, double[] compliance, double reach) {}

    /**
     * The constants by which the method of multipliers shifts each row's residual.
     *
     * @param carry the shift for a multiplier of 1; zero for an ordinary row
     * @param strictness 1 over the violation that a constraint may keep; else zero
     * @param absolute 1 for a row whose loss is |r|; else zero
     */
    public record Shifting(double[] carry, double[] strictness, double[] absolute) {}

    LossLoops() {}

    /** Adds the loss to MERIT, and to CAPPED with each row's held to a cap. */
    public abstract void merit(Lanes r, Clipping loss, double cap, Lanes sums, int from, int to);

    /**
     * Turns the multipliers u into ψ, and finds each row's weight w. That is k times the slope of the secant from (v, v) to (kr,
     * ψ), for v = trust u with {@code trust} by lane: k within the bounds, and beyond them the less, the nearer u is to ψ.
     */
    public abstract void weigh(Lanes r, Clipping loss, Lanes trust, Lanes u, Lanes w, int from, int to);

    /**
     * For a step that takes q off the residuals, turns ψ into the multipliers u = ψ - wq, within their bounds. Adds their duality
     * gap to GAP, and the slope at 0 to SLOPE. The gap is for each row (wq)²/2k + |wq (r - ψ/k)|, and the reach times what was clipped off. q is a stretch's work space.
     */
    public abstract void multipliers(Lanes r, Clipping loss, Lanes q, Lanes w, Lanes u, Lanes sums, int from, int to);

    /** Adds the rate at which the loss of r - tq falls, at a length t and at twice that, to two sums from {@code first} on. */
    public abstract void slopes(
            Lanes r, Clipping loss, Lanes q, double length, Lanes sums, int first, int from, int to);

    /** Replaces the shift that r holds by carry times u. */
    public abstract void shift(Lanes r, Shifting rows, Lanes u, Lanes shift, int from, int to);

    /**
     * Squares how far each constraint's shift would still move. Adds that to UNMET times the penalty, and to VIOLATION as a
     * share of what is allowed. Adds to SMOOTHING the duality gap |r| - ψr of the absolute values.
     */
    public abstract void violation(Lanes r, Clipping loss, Shifting rows, Lanes shift, Lanes sums, int from, int to);
}
