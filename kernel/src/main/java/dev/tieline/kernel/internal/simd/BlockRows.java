package dev.tieline.kernel.internal.simd;

/**
 * A sparse matrix H by block rows, for Hx. A complex block row is two real rows, and an entry is (re, im); any other is
 * one row, and an entry is its coefficients of a block's two slots.
 *
 * @param blockRow each entry's block row
 * @param block each entry's block of x
 * @param value two for each entry
 */
public record BlockRows(boolean complex, int[] blockRow, int[] block, double[] value) {
    /** y += sign H x, over some entries; y holds the block rows from {@code base} on. */
    public void multiply(double sign, Lanes x, Lanes y, int base, int from, int to) {
        for (int p = from; p < to; p += 2 * Stretches.LENGTH) {
            int end = Math.min(to, p + 2 * Stretches.LENGTH);
            if (complex) {
                x.simd.shared().multiplyComplex(this, sign, x, y, base, p, end);
            } else {
                x.simd.shared().multiplyReal(this, sign, x, y, base, p, end);
            }
        }
    }

    /** y += J x in the same way, for a real J of this pattern whose values differ from lane to lane. */
    public void multiply(Lanes values, Lanes x, Lanes y, int base, int from, int to) {
        x.simd.factor().multiply(this, values, x, y, base, from, to);
    }
}
