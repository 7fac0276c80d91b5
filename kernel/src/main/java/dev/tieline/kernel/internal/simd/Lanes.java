package dev.tieline.kernel.internal.simd;

import java.util.Arrays;

/**
 * One vector for each of several frames, side by side, so that a processor's vector holds one value of every frame. A
 * frame's place is its <em>lane</em>. A single frame's lanes are a plain array.
 *
 * <p>Arguments documented as "by lane" hold one number for each lane.
 */
public final class Lanes {
    /** Unused values that begin an array of vectors: with its 16-byte header they fill a cache line, so that lanes align. */
    static final int PAD = 6;

    /** Those of all lanes together, where there are several. The vector loops count on it. */
    static final int MOST_VALUES = 1 << 30;

    public static final long MOST_BYTES = (long) MOST_VALUES * Double.BYTES;

    /** The values in a cache line. */
    private static final int LINE = 8;

    final Simd simd;

    /** Value i of lane k is at origin + i width + k. After the last are spare values, which a load may touch. */
    final double[] values;

    private final int origin;
    private final int width;
    private final int length;

    /** Only there so that the compiler keeps the reads of {@link #prefetch}. */
    @SuppressWarnings("UnusedVariable")
    private long touched;

    Lanes(Simd simd, int length) {
        this(simd, length, new double[simd.lanes() == 1 ? length : padded(length, simd.lanes())]);
    }

    private static int padded(int length, int lanes) {
        if (length > MOST_VALUES / lanes) {
            throw new OutOfMemoryError(length + " values are too many for lanes");
        }
        return PAD + lanes / 2 + length * lanes;
    }

    private Lanes(Simd simd, int length, double[] values) {
        this.simd = simd;
        this.length = length;
        this.values = values;
        width = simd.lanes();
        origin = width == 1 ? 0 : PAD;
    }

    /** A view of a single frame's array. */
    public static Lanes of(double[] frame) {
        return new Lanes(Simd.single(), frame.length, frame);
    }

    /** The array of a single frame; not a copy. */
    public double[] array() {
        if (width != 1) {
            throw new IllegalStateException("these lanes hold several frames");
        }
        return values;
    }

    /** The loops that work on these lanes. */
    public Simd simd() {
        return simd;
    }

    /** The values that each lane has. */
    public int length() {
        return length;
    }

    public double get(int index, int lane) {
        return values[origin + index * width + lane];
    }

    public void set(int index, int lane, double value) {
        values[origin + index * width + lane] = value;
    }

    public void add(int index, int lane, double value) {
        values[origin + index * width + lane] += value;
    }

    public void clear() {
        Arrays.fill(values, 0);
    }

    /** Zeroes some indices in every lane. */
    public void clear(int from, int to) {
        Arrays.fill(values, origin + from * width, origin + to * width, 0);
    }

    public void copyFrom(Lanes other) {
        System.arraycopy(other.values, 0, values, 0, values.length);
    }

    /** The same for a stretch. */
    public void copyFrom(Lanes other, int from, int to) {
        copyFrom(other, from, to, from);
    }

    /** Gives every lane the same frame. */
    public void broadcast(double[] frame) {
        for (int i = 0; i < frame.length; i++) {
            Arrays.fill(values, origin + i * width, origin + (i + 1) * width, frame[i]);
        }
    }

    /** Copies some indices of other lanes to a place of its own. */
    public void copyFrom(Lanes other, int from, int to, int place) {
        System.arraycopy(other.values, origin + from * width, values, origin + place * width, (to - from) * width);
    }

    /** Takes all its values from other lanes, from an index of theirs on. */
    public void copyPartOf(Lanes whole, int first) {
        System.arraycopy(whole.values, origin + first * width, values, origin, length * width);
    }

    /** Copies one index of the first lanes into consecutive places of an array. */
    public void read(int index, int lanes, double[] into, int at) {
        System.arraycopy(values, origin + index * width, into, at, lanes);
    }

    /** The reverse of {@link #read}. */
    public void write(int index, int lanes, double[] from, int at) {
        System.arraycopy(from, at, values, origin + index * width, lanes);
    }

    /** A copy of one lane. */
    public double[] lane(int lane) {
        double[] frame = new double[length];
        readLane(lane, frame);
        return frame;
    }

    public void readLane(int lane, double[] frame) {
        for (int i = 0; i < frame.length; i++) {
            frame[i] = get(i, lane);
        }
    }

    public void setLane(int lane, double[] frame) {
        for (int i = 0; i < frame.length; i++) {
            set(i, lane, frame[i]);
        }
    }

    /** Takes one frame for each lane: value i, times its scale, goes to the index {@code places[i]}. */
    public void load(double[][] frames, double[] scale, int[] places) {
        for (int i = 0; i < places.length; i += Stretches.LENGTH) {
            simd.load(frames, scale, places, values, i, Math.min(places.length, i + Stretches.LENGTH));
        }
    }

    /** Writes frames[k][s] = value {@code places[s]} of lane k. */
    public void store(int[] places, double[][] frames) {
        simd.store(places, values, frames);
    }

    /** this = a x + b this, with a and b by lane. */
    public void combine(double[] a, Lanes x, double[] b) {
        for (int i = 0; i < length; i += Stretches.LENGTH) {
            combine(a, x, b, i, Math.min(length, i + Stretches.LENGTH));
        }
    }

    /** The same for a stretch. */
    public void combine(double[] a, Lanes x, double[] b, int from, int to) {
        simd.combine(a, x.values, b, values, from, to);
    }

    /** this = diag(factors) x. */
    public void scale(double[] factors, Lanes x) {
        for (int i = 0; i < length; i++) {
            for (int at = origin + i * width, end = at + width; at < end; at++) {
                values[at] = factors[i] * x.values[at];
            }
        }
    }

    /** sum, by lane, is the inner product with x. */
    public void dot(Lanes x, double[] sum) {
        Arrays.fill(sum, 0);
        for (int i = 0; i < length; i += Stretches.LENGTH) {
            addDot(x, sum, i, Math.min(length, i + Stretches.LENGTH));
        }
    }

    /** Adds a stretch of the inner product to the sums. */
    public void addDot(Lanes x, double[] sum, int from, int to) {
        simd.dot(values, x.values, sum, from, to);
    }

    /** this = the residuals, each moved towards zero by lambda but not past it. The two may be one. */
    public void softThreshold(Lanes residuals, double lambda) {
        Simd.widest().softThreshold(residuals.values, lambda, values);
    }

    /** The first index of a stretch at which some lane is NaN or larger in size than a bound, or -1. */
    public int nextBeyond(double bound, int from, int to) {
        return simd.nextBeyond(values, bound, from, to);
    }

    /** Acts on each index of a stretch, and each lane, whose value is NaN or larger in size than a bound. */
    public void beyond(double bound, int from, int to, Stretches.Action action) {
        for (int i = simd.nextBeyond(values, bound, from, to); i >= 0; i = simd.nextBeyond(values, bound, i + 1, to)) {
            for (int k = 0; k < width; k++) {
                if (!(Math.abs(get(i, k)) <= bound)) {
                    action.apply(i, k);
                }
            }
        }
    }

    /** Reads some indices in their order, which brings them into the cache twice as fast as a loop that jumps about in them. */
    public void prefetch(int from, int to) {
        long bits = 0;
        for (int at = origin + from * width, end = origin + to * width; at < end; at += LINE) {
            bits |= Double.doubleToRawLongBits(values[at]);
        }
        touched = bits;
    }
}
