package dev.tieline.kernel.internal;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/** Moves frames into lanes and back, in squares of four frames by four values. */
final class VectorTranspose {
    private static final int W = DoubleVector.SPECIES_PREFERRED.length();
    private static final VectorSpecies<Double> FOUR = DoubleVector.SPECIES_256;
    private static final VectorShuffle<Double> SWAP_ONES = VectorShuffle.fromValues(FOUR, 1, 0, 3, 2);
    private static final VectorShuffle<Double> SWAP_TWOS = VectorShuffle.fromValues(FOUR, 2, 3, 0, 1);
    private static final VectorMask<Double> ODD = VectorMask.fromValues(FOUR, false, true, false, true);
    private static final VectorMask<Double> UPPER = VectorMask.fromValues(FOUR, false, false, true, true);

    private VectorTranspose() {}

    static void load(double[][] frames, double[] scale, int from, int to, double[] lanes) {
        int squared = W < 4 ? from : to - (to - from) % 4;
        for (int k = 0; k + 4 <= W; k += 4) {
            loadFour(frames, k, scale, from, squared, lanes);
        }
        for (int i = squared; i < to; i++) {
            for (int k = 0; k < W; k++) {
                lanes[Simd.PAD + W * (i - from) + k] = frames[k][i] * scale[i];
            }
        }
    }

    private static void loadFour(double[][] frames, int k, double[] scale, int from, int to, double[] lanes) {
        double[] f0 = frames[k];
        double[] f1 = frames[k + 1];
        double[] f2 = frames[k + 2];
        double[] f3 = frames[k + 3];
        for (int i = from; i < to; i += 4) {
            DoubleVector s = DoubleVector.fromArray(FOUR, scale, i);
            DoubleVector a = DoubleVector.fromArray(FOUR, f0, i).mul(s);
            DoubleVector b = DoubleVector.fromArray(FOUR, f1, i).mul(s);
            DoubleVector c = DoubleVector.fromArray(FOUR, f2, i).mul(s);
            DoubleVector d = DoubleVector.fromArray(FOUR, f3, i).mul(s);
            DoubleVector abEven = a.blend(b.rearrange(SWAP_ONES), ODD);
            DoubleVector abOdd = a.rearrange(SWAP_ONES).blend(b, ODD);
            DoubleVector cdEven = c.blend(d.rearrange(SWAP_ONES), ODD);
            DoubleVector cdOdd = c.rearrange(SWAP_ONES).blend(d, ODD);
            int at = Simd.PAD + W * (i - from) + k;
            abEven.blend(cdEven.rearrange(SWAP_TWOS), UPPER).intoArray(lanes, at);
            abOdd.blend(cdOdd.rearrange(SWAP_TWOS), UPPER).intoArray(lanes, at + W);
            abEven.rearrange(SWAP_TWOS).blend(cdEven, UPPER).intoArray(lanes, at + 2 * W);
            abOdd.rearrange(SWAP_TWOS).blend(cdOdd, UPPER).intoArray(lanes, at + 3 * W);
        }
    }

    static void store(int[] slot, double[] lanes, double[][] states) {
        int squared = W < 4 ? 0 : slot.length - slot.length % 4;
        // In short stretches, so that the second four lanes find their cache lines still near.
        for (int from = 0; from < squared; from += 256) {
            for (int k = 0; k + 4 <= W; k += 4) {
                storeFour(slot, lanes, k, from, Math.min(squared, from + 256), states);
            }
        }
        for (int s = squared; s < slot.length; s++) {
            for (int k = 0; k < W; k++) {
                states[k][s] = lanes[Simd.PAD + W * slot[s] + k];
            }
        }
    }

    private static void storeFour(int[] slot, double[] lanes, int k, int from, int to, double[][] states) {
        double[] s0 = states[k];
        double[] s1 = states[k + 1];
        double[] s2 = states[k + 2];
        double[] s3 = states[k + 3];
        for (int s = from; s < to; s += 4) {
            DoubleVector a = DoubleVector.fromArray(FOUR, lanes, Simd.PAD + k + W * slot[s]);
            DoubleVector b = DoubleVector.fromArray(FOUR, lanes, Simd.PAD + k + W * slot[s + 1]);
            DoubleVector c = DoubleVector.fromArray(FOUR, lanes, Simd.PAD + k + W * slot[s + 2]);
            DoubleVector d = DoubleVector.fromArray(FOUR, lanes, Simd.PAD + k + W * slot[s + 3]);
            DoubleVector abEven = a.blend(b.rearrange(SWAP_ONES), ODD);
            DoubleVector abOdd = a.rearrange(SWAP_ONES).blend(b, ODD);
            DoubleVector cdEven = c.blend(d.rearrange(SWAP_ONES), ODD);
            DoubleVector cdOdd = c.rearrange(SWAP_ONES).blend(d, ODD);
            abEven.blend(cdEven.rearrange(SWAP_TWOS), UPPER).intoArray(s0, s);
            abOdd.blend(cdOdd.rearrange(SWAP_TWOS), UPPER).intoArray(s1, s);
            abEven.rearrange(SWAP_TWOS).blend(cdEven, UPPER).intoArray(s2, s);
            abOdd.rearrange(SWAP_TWOS).blend(cdOdd, UPPER).intoArray(s3, s);
        }
    }
}
