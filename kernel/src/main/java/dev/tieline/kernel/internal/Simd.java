package dev.tieline.kernel.internal;

/**
 * The hot loops, on <em>lanes</em>: arrays that hold {@link #width} frames side by side, value i of frame k at {@link
 * #at}(i, k). The vector twin and the plain one, which has one lane, do the same operations in the same order, without
 * fused multiply-adds. So a frame's result is the same to the bit in any lane, alone, and on any processor.
 *
 * <p>Arguments documented as "a lane" hold one number for each lane.
 */
public interface Simd {
    /** Unused values that begin an array: with its 16-byte header they fill a cache line, so that lanes align. */
    int PAD = 6;

    /** The loops for a single frame. */
    static Simd single() {
        return PlainSimd.INSTANCE;
    }

    /** The loops for batches: vectorised where this JVM allows. */
    static Simd widest() {
        return SimdChoice.CHOICE.simd();
    }

    /** What {@link #widest} is and, for the fallback, why. */
    static String description() {
        return SimdChoice.CHOICE.description();
    }

    int width();

    default int at(int index, int lane) {
        return PAD + index * width() + lane;
    }

    default double[] allocate(int length) {
        return new double[Math.addExact(PAD, Math.multiplyExact(length, width()))];
    }

    /** Transposes values [from, to) of one frame a lane, each times its scale, to the start of {@code lanes}. */
    void load(double[][] frames, double[] scale, int from, int to, double[] lanes);

    /** Transposes slots back to one array of states a lane. */
    void store(Analysis analysis, double[] x, double[][] states);

    /** y += sign H x. */
    void multiply(BlockMatrix h, double sign, double[] x, double[] y);

    /** x += Hᵀy over the rows [from, to), where y begins with row {@code from}. Both bounds are even for complex H. */
    void multiplyTransposed(BlockMatrix h, int from, int to, double[] y, double[] x);

    /** x = L⁻¹x. */
    void forward(Factor factor, double[] x);

    /** x = D⁻¹x on the eliminated slots. */
    void divide(Factor factor, double[] x);

    /** x = L⁻ᵀx. */
    void backward(Factor factor, double[] x);

    /** x = G⁻¹x. */
    default void solve(Factor factor, double[] x) {
        forward(factor, x);
        divide(factor, x);
        backward(factor, x);
    }

    /** out = the residuals shrunk towards zero by lambda, on arrays of any equal length. */
    void softThreshold(double[] residuals, double lambda, double[] out);

    /** clipped = r within plus and minus each row's limit; objective, a lane, is Huber's with those thresholds. */
    void clip(double[] r, double[] limit, double[] clipped, double[] objective);

    /** Along r - step q, Huber's rate of descent and its curvature; all three a lane. */
    void slope(double[] r, double[] q, double[] limit, double[] step, double[] descent, double[] curvature);

    /** sum, a lane, is that of |t| times the soft-thresholded |r|. */
    void outlierProduct(double[] r, double[] t, double[] limit, double[] sum);

    /** y = a x + b y, with a and b a lane. */
    void combine(double[] a, double[] x, double[] b, double[] y);

    /** sum, a lane, is xᵀy. */
    void dot(double[] x, double[] y, double[] sum);

    /** The first row from {@code from} on in which some lane is NaN or larger in size than the bound, or -1. */
    int nextBeyond(double[] r, double bound, int from);
}
