package dev.tieline.kernel.internal.simd;

/** Huber's loss over a stretch of residuals r, with a threshold {@code limit} for each row. Sums are by lane. */
public final class HuberLoops {
    private HuberLoops() {}

    /** clipped = r within plus and minus the limit; adds to the objective. */
    public static void clip(Lanes r, double[] limit, Lanes clipped, double[] objective, int from, int to) {
        r.simd.clip(r.values, limit, clipped.values, objective, from, to);
    }

    /** Along r - step q, adds to the rate of descent and to the curvature. */
    public static void slope(
            Lanes r, Lanes q, double[] limit, double[] step, double[] descent, double[] curvature, int from, int to) {
        r.simd.slope(r.values, q.values, limit, step, descent, curvature, from, to);
    }

    /** Adds |t| times the soft-thresholded |r| times each row's weight. */
    public static void outlierProduct(
            Lanes r, Lanes t, double[] limit, double[] weight, double[] sum, int from, int to) {
        r.simd.outlierProduct(r.values, t.values, limit, weight, sum, from, to);
    }

    /** shares = the square of each residual's share that lies within its limit. */
    public static void inlierShares(Lanes r, double[] limit, Lanes shares, int from, int to) {
        r.simd.inlierShares(r.values, limit, shares.values, from, to);
    }
}
