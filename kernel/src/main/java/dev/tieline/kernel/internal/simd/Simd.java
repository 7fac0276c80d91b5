package dev.tieline.kernel.internal.simd;

/**
 * The hot loops, on the arrays of {@link Lanes}. The vector twin and the plain one, which has one lane, do the same
 * operations in the same order, without fused multiply-adds. So a frame's result is the same to the bit in any lane,
 * alone, and on any processor. The build writes the vector twin of each {@code *Loops} class from its source; only
 * transposes, masks and numbers by lane are written twice. Each loop works on one of the {@link Stretches}.
 */
public abstract class Simd {
    Simd() {}

    /** The loops for a single frame. */
    public static Simd single() {
        return PlainSimd.INSTANCE;
    }

    /** The loops for batches: vectorised where this JVM allows. */
    public static Simd widest() {
        return SimdChoice.CHOICE.simd();
    }

    /** The loops for so many frames. */
    public static Simd forFrames(int frames) {
        return frames == 1 ? single() : widest();
    }

    /** What {@link #widest} is and, for the fallback, why. */
    public static String description() {
        return SimdChoice.CHOICE.description();
    }

    /** The frames that it takes at a time. */
    public abstract int lanes();

    public abstract LossLoops loss();

    public abstract FactorLoops factor();

    public abstract PhasorLoops phasor();

    abstract SharedLoops shared();

    /** Lanes of zeros. */
    public final Lanes allocate(int length) {
        return new Lanes(this, length);
    }

    abstract void load(double[][] frames, double[] scale, int[] place, double[] lanes, int from, int to);

    abstract void store(int[] slot, double[] x, double[][] states);

    abstract void softThreshold(double[] residuals, double lambda, double[] out);

    abstract void combine(double[] a, double[] x, double[] b, double[] y, int from, int to);

    abstract void dot(double[] x, double[] y, double[] sum, int from, int to);

    abstract int nextBeyond(double[] r, double bound, int from, int to);
}
