package dev.tieline.kernel.internal.simd;

/**
 * Solves through a factor L D Lᵀ that all lanes share.
 *
 * @param row each entry's block row
 * @param column each entry's block column, ascending
 * @param lower (re, im) of each entry if the factor is complex, else its 2x2 block by rows
 * @param inverse (1/d0, l, 1/d1) of each block of D = [1 0; l 1] diag(d0, d1) [1 l; 0 1]
 * @param entries the entries in eliminated columns
 * @param eliminated the eliminated blocks
 */
public record Substitution(
        boolean complex, int[] row, int[] column, double[] lower, double[] inverse, int entries, int eliminated) {
    /** x = L⁻¹x. */
    public void forward(Lanes x) {
        for (int p = 0; p < entries; p += Stretches.LENGTH) {
            if (complex) {
                x.simd.shared().forwardComplex(this, x, p, Stretches.end(p, entries));
            } else {
                x.simd.shared().forwardReal(this, x, p, Stretches.end(p, entries));
            }
        }
    }

    /** x = D⁻¹x on the eliminated slots. */
    public void divide(Lanes x) {
        for (int j = 0; j < eliminated; j += Stretches.LENGTH) {
            x.simd.shared().divide(inverse, x, j, Stretches.end(j, eliminated));
        }
    }

    /** x = L⁻ᵀx. */
    public void backward(Lanes x) {
        for (int p = entries; p > 0; p -= Stretches.LENGTH) {
            int from = Math.max(0, p - Stretches.LENGTH);
            if (complex) {
                x.simd.shared().backwardComplex(this, x, from, p);
            } else {
                x.simd.shared().backwardReal(this, x, from, p);
            }
        }
    }
}
