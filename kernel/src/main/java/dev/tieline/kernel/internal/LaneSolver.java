package dev.tieline.kernel.internal;

import java.util.Arrays;

/** Least squares through a cached factor, for one group of frames at a time. A work space with one owner. */
public final class LaneSolver {
    /** Rows that are transposed at a time: few enough to stay in the first-level cache until they are multiplied. */
    private static final int TILE = Integer.getInteger("tile", 128);

    private final Simd simd;
    private final BlockMatrix h;
    private final double[] tile;
    private final double[] x;

    public LaneSolver(Simd simd, BlockMatrix h) {
        this.simd = simd;
        this.h = h;
        tile = simd.allocate(TILE);
        x = simd.allocate(h.analysis.slots());
    }

    /** The lanes of the solution, by slot. */
    public double[] solution() {
        return x;
    }

    /** Leaves Hᵀ(scale z) in the solution, for one frame z a lane, in one pass over the frames. */
    public void project(double[][] frames, double[] scale) {
        Arrays.fill(x, 0);
        for (int from = 0; from < scale.length; from += TILE) {
            int to = Math.min(scale.length, from + TILE);
            simd.load(frames, scale, from, to, tile);
            simd.multiplyTransposed(h, from, to, tile, x);
        }
    }
}
