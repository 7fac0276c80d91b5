package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.LaneArithmetic.SPECIES;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.W;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.fours;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShuffle;

/**
 * Moves frames into lanes and back, in squares of four by four. A vector of eight holds two such squares side by side.
 * It keeps to the species of {@link LaneArithmetic}: with two in one JVM, Java 17 may stop compiling either to vectors.
 */
final class VectorTranspose {
    private static final boolean SQUARES = W == 4 || W == 8;
    /** How far the second square is from the first. */
    private static final int FAR = W - 4;

    private static final VectorShuffle<Double> SWAP_ONES = VectorShuffle.fromOp(SPECIES, i -> (i ^ 1) % W);
    private static final VectorShuffle<Double> SWAP_TWOS = VectorShuffle.fromOp(SPECIES, i -> (i ^ 2) % W);
    private static final VectorMask<Double> ONES = VectorMask.fromLong(SPECIES, 0b10101010);
    private static final VectorMask<Double> TWOS = VectorMask.fromLong(SPECIES, 0b11001100);

    private VectorTranspose() {}

    static void load(double[][] frames, double[] scale, int[] place, double[] lanes, int from, int to) {
        int begin = SQUARES ? Math.min(to, Math.max(from, FAR)) : to;
        int end = begin + Math.max(0, Math.min(to, place.length - FAR) - begin) / 4 * 4;
        loadSingly(frames, scale, place, from, begin, lanes);
        if (begin < end) {
            loadSquares(frames, scale, place, begin, end, lanes);
        }
        loadSingly(frames, scale, place, end, to, lanes);
    }

    private static void loadSingly(double[][] frames, double[] scale, int[] place, int from, int to, double[] lanes) {
        for (int i = from; i < to; i++) {
            for (int k = 0; k < W; k++) {
                lanes[Lanes.PAD + W * place[i] + k] = frames[k][i] * scale[i];
            }
        }
    }

    private static void loadSquares(double[][] frames, double[] scale, int[] place, int from, int to, double[] lanes) {
        double[] f0 = frames[0];
        double[] f1 = frames[1];
        double[] f2 = frames[2];
        double[] f3 = frames[3];
        double[] f4 = frames[FAR];
        double[] f5 = frames[FAR + 1];
        double[] f6 = frames[FAR + 2];
        double[] f7 = frames[FAR + 3];
        for (int i = from; i < to; i += 4) {
            DoubleVector a = fours(f0, i, f4, i);
            DoubleVector b = fours(f1, i, f5, i);
            DoubleVector c = fours(f2, i, f6, i);
            DoubleVector d = fours(f3, i, f7, i);
            DoubleVector abEven = a.blend(b.rearrange(SWAP_ONES), ONES);
            DoubleVector abOdd = a.rearrange(SWAP_ONES).blend(b, ONES);
            DoubleVector cdEven = c.blend(d.rearrange(SWAP_ONES), ONES);
            DoubleVector cdOdd = c.rearrange(SWAP_ONES).blend(d, ONES);

            abEven.blend(cdEven.rearrange(SWAP_TWOS), TWOS).mul(scale[i]).intoArray(lanes, Lanes.PAD + W * place[i]);
            abOdd.blend(cdOdd.rearrange(SWAP_TWOS), TWOS)
                    .mul(scale[i + 1])
                    .intoArray(lanes, Lanes.PAD + W * place[i + 1]);
            abEven.rearrange(SWAP_TWOS)
                    .blend(cdEven, TWOS)
                    .mul(scale[i + 2])
                    .intoArray(lanes, Lanes.PAD + W * place[i + 2]);
            abOdd.rearrange(SWAP_TWOS)
                    .blend(cdOdd, TWOS)
                    .mul(scale[i + 3])
                    .intoArray(lanes, Lanes.PAD + W * place[i + 3]);
        }
    }

    static void store(int[] slot, double[] lanes, double[][] states) {
        int done = 0;
        // In short stretches, so that the second four frames find their cache lines still near.
        while (SQUARES && done + W <= slot.length) {
            int to = done + Math.min(128, (slot.length - done) / W * W);
            for (int k = 0; k < W; k += 4) {
                storeSquares(slot, lanes, k, done, to, states);
            }
            done = to;
        }
        for (int s = done; s < slot.length; s++) {
            for (int k = 0; k < W; k++) {
                states[k][s] = lanes[Lanes.PAD + W * slot[s] + k];
            }
        }
    }

    private static void storeSquares(int[] slot, double[] lanes, int k, int from, int to, double[][] states) {
        double[] s0 = states[k];
        double[] s1 = states[k + 1];
        double[] s2 = states[k + 2];
        double[] s3 = states[k + 3];
        int origin = Lanes.PAD + k;
        for (int s = from; s < to; s += W) {
            DoubleVector a = fours(lanes, origin + W * slot[s], lanes, origin + W * slot[s + FAR]);
            DoubleVector b = fours(lanes, origin + W * slot[s + 1], lanes, origin + W * slot[s + FAR + 1]);
            DoubleVector c = fours(lanes, origin + W * slot[s + 2], lanes, origin + W * slot[s + FAR + 2]);
            DoubleVector d = fours(lanes, origin + W * slot[s + 3], lanes, origin + W * slot[s + FAR + 3]);
            DoubleVector abEven = a.blend(b.rearrange(SWAP_ONES), ONES);
            DoubleVector abOdd = a.rearrange(SWAP_ONES).blend(b, ONES);
            DoubleVector cdEven = c.blend(d.rearrange(SWAP_ONES), ONES);
            DoubleVector cdOdd = c.rearrange(SWAP_ONES).blend(d, ONES);
            abEven.blend(cdEven.rearrange(SWAP_TWOS), TWOS).intoArray(s0, s);
            abOdd.blend(cdOdd.rearrange(SWAP_TWOS), TWOS).intoArray(s1, s);
            abEven.rearrange(SWAP_TWOS).blend(cdEven, TWOS).intoArray(s2, s);
            abOdd.rearrange(SWAP_TWOS).blend(cdOdd, TWOS).intoArray(s3, s);
        }
    }
}
