package dev.tieline.kernel.internal.simd;

/**
 * Readings that are functions of a complex linear form F of the unknowns, with their derivatives. Each loop takes the rows
 * {@code rows[from]} to {@code rows[to - 1]} of a stretch that begins at row {@code base}. It writes their residuals, and
 * their slopes in the two parts of F.
 *
 * <p>A size or an angle has an <em>anchor</em> (cos, sin, gain): the direction that was read, and with a gain other than
 * zero, the order to use the form that is linear about that direction, times the gain.
 */
public abstract class PhasorLoops {
    /** The places in the sums of {@link #measure}. */
    public static final int CHANGE = 0;

    public static final int GROWTH = 1;
    public static final int TURN = 2;

    /**
     * The lanes in which readings meet a state.
     *
     * @param z the whitened readings
     * @param r their residuals
     * @param anchors three values for each anchor
     * @param forms a stretch's F, two values a row
     * @param slopes a stretch's slopes, two values a row
     */
    public record Work(Lanes z, Lanes r, Lanes anchors, Lanes forms, Lanes slopes) {}

    PhasorLoops() {}

    /** Re F. */
    public abstract void realParts(Work work, int[] rows, int base, int from, int to);

    /** Re(U conj F), where U is the unknown in the block {@code own} of each row. */
    public abstract void powers(Work work, Lanes x, int[] own, int[] rows, int base, int from, int to);

    /** √(|F|² + rounding), where each row's rounding takes the tip off the cone; linear, the part of F along the anchor. */
    public abstract void sizes(Work work, int[] anchorOf, double[] rounding, int[] rows, int base, int from, int to);

    /**
     * Each row's scale times the angle from the anchor to F; linear, times the part of F across the anchor. The reading z is 0,
     * or NaN. The arc tangent halves the angle four times, and then takes its series.
     */
    public abstract void angles(Work work, int[] anchorOf, double[] scale, int[] rows, int base, int from, int to);

    /** The Jacobian's values from the slopes, by the chain rule, for some entries of the forms. */
    public abstract void differentiate(Work work, BlockRows forms, Lanes j, int base, int from, int to);

    /** Adds to g the share of Jᵀr that comes through some entries of the forms. */
    public abstract void gradient(Work work, BlockRows forms, Lanes g, int base, int from, int to);

    /** Adds to g the share of Jᵀr that comes through each power's own unknown, in the block {@code own}. */
    public abstract void ownGradient(Work work, Lanes g, int[] own, int[] rows, int base, int from, int to);

    /** Adds a power's derivative in its own unknown, which is F, to each row's entry {@code own}. */
    public abstract void addOwn(Work work, Lanes j, int[] own, int[] rows, int base, int from, int to);

    /**
     * Raises the sums to the largest of a step d on some blocks: in any part, and in the parts a and b of d/x = a + jb. Those two
     * count only where {@code polar} is 1, and not where it is 0.
     */
    public abstract void measure(Lanes x, Lanes d, double[] polar, Lanes sums, int from, int to);

    /** Multiplies d by u = x/x₀, or with a sign of -1 by its conjugate, on some blocks; {@code inverse} holds 1/x₀ by slot. */
    public abstract void turn(Lanes x, double[] inverse, double sign, Lanes d, int from, int to);

    /** Raises CHANGE alone, on some blocks. */
    public abstract void measure(Lanes d, Lanes sums, int from, int to);

    /** Writes x + td on some blocks, where {@code path} holds t by lane. */
    public abstract void advance(Lanes x, Lanes d, Lanes path, Lanes into, int from, int to);

    /**
     * Writes x + td on some blocks, where {@code path} holds t and then a curvature of 0 or 1 by lane. With 1, polar blocks move
     * to x (1 + a) exp(jb) for td/x = a + jb. The turn is (1 + jh)/(1 - jh), where h is the series of tan(b/2).
     */
    public abstract void advance(Lanes x, Lanes d, double[] polar, Lanes path, Lanes into, int from, int to);
}
