package dev.tieline.kernel.internal.simd;

/**
 * The entries of {@link BlockRows} block by block, for Hᵀy.
 *
 * @param blockRow each entry's block row
 * @param closes the block whose last entry this is, or -1
 * @param empty the blocks without entries
 * @param value two for each entry
 */
public record BlockColumns(boolean complex, int[] blockRow, int[] closes, int[] empty, double[] value) {
    /** x = Hᵀy. */
    public void multiply(Lanes y, Lanes x) {
        for (int block : empty) {
            x.clear(2 * block, 2 * block + 2);
        }
        for (int from = 0, to; from < closes.length; from = to) {
            to = Math.min(closes.length, from + Stretches.LENGTH);
            while (closes[to - 1] < 0) {
                to++;
            }
            if (complex) {
                x.simd.shared().sumComplex(this, y, x, from, to);
            } else {
                x.simd.shared().sumReal(this, y, x, from, to);
            }
        }
    }
}
