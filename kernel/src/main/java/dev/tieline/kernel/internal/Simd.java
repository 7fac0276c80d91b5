package dev.tieline.kernel.internal;

import java.util.Arrays;

/**
 * The hot loops, on <em>lanes</em>: arrays that hold {@link #width} frames side by side, value i of frame k at {@link
 * #at}(i, k). The vector twin and the plain one, which has one lane, do the same operations in the same order, without
 * fused multiply-adds. So a frame's result is the same to the bit in any lane, alone, and on any processor.
 *
 * <p>Arguments documented as "a lane" hold one number for each lane.
 *
 * <p>The twins get their work in short stretches, from and to an index. HotSpot compiles a method whole only once it has
 * been called often; until then it compiles the loop alone, and boxes the vectors that enter it. Callers use the
 * same stretches to do several things to rows while those are in the nearest cache. A stretch adds to the sums that it
 * is given.
 */
public abstract class Simd {
    /** Unused values that begin an array: with its 16-byte header they fill a cache line, so that lanes align. */
    public static final int PAD = 6;

    public static final int STRETCH = 256;

    Simd() {}

    /** The loops for a single frame. */
    public static Simd single() {
        return PlainSimd.INSTANCE;
    }

    /** The loops for batches: vectorised where this JVM allows. */
    public static Simd widest() {
        return SimdChoice.CHOICE.simd();
    }

    /** What {@link #widest} is and, for the fallback, why. */
    public static String description() {
        return SimdChoice.CHOICE.description();
    }

    public abstract int width();

    public final int at(int index, int lane) {
        return PAD + index * width() + lane;
    }

    /** Lanes of zeros. After them are spare values, fewer than a vector, which a load may touch. */
    public final double[] allocate(int length) {
        return new double[Math.addExact(PAD + width() / 2, Math.multiplyExact(length, width()))];
    }

    /** The values that each lane has. */
    public final int length(double[] lanes) {
        return (lanes.length - PAD) / width();
    }

    /** Transposes one frame a lane, each value times its scale. */
    public final void load(double[][] frames, double[] scale, double[] lanes) {
        for (int i = 0; i < scale.length; i += STRETCH) {
            load(frames, scale, lanes, i, Math.min(scale.length, i + STRETCH));
        }
    }

    public abstract void load(double[][] frames, double[] scale, double[] lanes, int from, int to);

    /** Transposes slots back to one array of states a lane. */
    public abstract void store(Analysis analysis, double[] x, double[][] states);

    /** out = the residuals shrunk towards zero by lambda, on plain arrays of any equal length. */
    public abstract void softThreshold(double[] residuals, double lambda, double[] out);

    /** y += sign H x. */
    public final void multiply(BlockMatrix h, double sign, double[] x, double[] y) {
        for (int p = 0, end = h.pattern.line().length; p < end; p += STRETCH) {
            multiply(h, sign, x, y, p, Math.min(end, p + STRETCH));
        }
    }

    /** y += sign H x in a stretch of rows. */
    public final void multiplyRows(BlockMatrix h, double sign, double[] x, double[] y, int from, int to) {
        multiply(h, sign, x, y, h.from(from), h.from(to));
    }

    abstract void multiply(BlockMatrix h, double sign, double[] x, double[] y, int from, int to);

    /** x = Hᵀy. */
    public final void multiplyTransposed(BlockMatrix h, double[] y, double[] x) {
        for (int block : h.columns.empty()) {
            Arrays.fill(x, at(2 * block, 0), at(2 * block + 2, 0), 0);
        }
        int[] closes = h.columns.closes();
        for (int from = 0, to; from < closes.length; from = to) {
            to = Math.min(closes.length, from + STRETCH);
            while (closes[to - 1] < 0) {
                to++;
            }
            multiplyTransposed(h, y, x, from, to);
        }
    }

    abstract void multiplyTransposed(BlockMatrix h, double[] y, double[] x, int from, int to);

    /** x = L⁻¹x. */
    public final void forward(Factor factor, double[] x) {
        for (int p = 0, end = factor.pattern.entries(); p < end; p += STRETCH) {
            forward(factor, x, p, Math.min(end, p + STRETCH));
        }
    }

    abstract void forward(Factor factor, double[] x, int from, int to);

    /** x = D⁻¹x on the eliminated slots. */
    public final void divide(Factor factor, double[] x) {
        for (int j = 0, end = factor.pattern.eliminated; j < end; j += STRETCH) {
            divide(factor, x, j, Math.min(end, j + STRETCH));
        }
    }

    abstract void divide(Factor factor, double[] x, int from, int to);

    /** x = L⁻ᵀx. */
    public final void backward(Factor factor, double[] x) {
        for (int p = factor.pattern.entries(); p > 0; p -= STRETCH) {
            backward(factor, x, Math.max(0, p - STRETCH), p);
        }
    }

    abstract void backward(Factor factor, double[] x, int from, int to);

    /** x = G⁻¹x. */
    public final void solve(Factor factor, double[] x) {
        forward(factor, x);
        divide(factor, x);
        backward(factor, x);
    }

    /** clipped = r within plus and minus each row's limit; objective, a lane, is Huber's with those thresholds. */
    public final void clip(double[] r, double[] limit, double[] clipped, double[] objective) {
        Arrays.fill(objective, 0);
        for (int i = 0; i < limit.length; i += STRETCH) {
            clip(r, limit, clipped, objective, i, Math.min(limit.length, i + STRETCH));
        }
    }

    public abstract void clip(double[] r, double[] limit, double[] clipped, double[] objective, int from, int to);

    /** Along r - step q, Huber's rate of descent and its curvature; all three a lane. */
    public abstract void slope(
            double[] r,
            double[] q,
            double[] limit,
            double[] step,
            double[] descent,
            double[] curvature,
            int from,
            int to);

    /** sum, a lane, is that of |t| times the soft-thresholded |r| times each row's weight. */
    public abstract void outlierProduct(
            double[] r, double[] t, double[] limit, double[] weight, double[] sum, int from, int to);

    /** shares = the square of each residual's share that lies within its row's limit. */
    public abstract void inlierShares(double[] r, double[] limit, double[] shares, int from, int to);

    /** y = a x + b y, with a and b a lane. */
    public final void combine(double[] a, double[] x, double[] b, double[] y) {
        for (int i = 0, end = length(y); i < end; i += STRETCH) {
            combine(a, x, b, y, i, Math.min(end, i + STRETCH));
        }
    }

    public abstract void combine(double[] a, double[] x, double[] b, double[] y, int from, int to);

    /** sum, a lane, is xᵀy. */
    public final void dot(double[] x, double[] y, double[] sum) {
        Arrays.fill(sum, 0);
        for (int i = 0, end = length(y); i < end; i += STRETCH) {
            dot(x, y, sum, i, Math.min(end, i + STRETCH));
        }
    }

    public abstract void dot(double[] x, double[] y, double[] sum, int from, int to);

    /** Something to do with two indices. */
    public interface Action {
        void apply(int first, int second);
    }

    /**
     * Does each action to each stretch below a count, from and to, while that is in the nearest cache. Give each action one
     * hot loop: compiled together, several exhaust HotSpot's budget for inlining, and it boxes their vectors.
     */
    public static void inStretches(int count, Action... actions) {
        for (int from = 0; from < count; from += STRETCH) {
            for (Action action : actions) {
                action.apply(from, Math.min(count, from + STRETCH));
            }
        }
    }

    /** Acts on each row of a stretch, and each lane, whose value is NaN or larger in size than a bound. */
    public final void beyond(double[] r, double bound, int from, int to, Action action) {
        for (int i = nextBeyond(r, bound, from, to); i >= 0; i = nextBeyond(r, bound, i + 1, to)) {
            for (int k = 0; k < width(); k++) {
                if (!(Math.abs(r[at(i, k)]) <= bound)) {
                    action.apply(i, k);
                }
            }
        }
    }

    abstract int nextBeyond(double[] r, double bound, int from, int to);

    /** Finds the residuals of products and sizes, and their pull on the state. */
    public final void fit(Products products, Products.Sizes sizes, Products.Fit fit) {
        inStretches(
                products.own().length,
                (from, to) -> Arrays.fill(fit.forms(), 0),
                (from, to) -> gather(products, fit.x(), fit.forms(), from, to),
                (from, to) -> meet(products, fit, from, to),
                (from, to) -> spread(products, fit.forms(), fit.pull(), from, to));
        inStretches(sizes.own().length, (from, to) -> meet(sizes, fit, from, to));
    }

    /** forms += each product's F. */
    abstract void gather(Products products, double[] x, double[] forms, int from, int to);

    /** Writes the residuals, adds the pull on each u, and turns each F into the pull on it. */
    abstract void meet(Products products, Products.Fit fit, int from, int to);

    /** Adds the pull on each F to its unknowns. */
    abstract void spread(Products products, double[] forms, double[] pull, int from, int to);

    abstract void meet(Products.Sizes sizes, Products.Fit fit, int from, int to);
}
