package dev.tieline.kernel.internal.simd;

/**
 * Readings of complex products u conj(F), where u is one unknown and F a linear combination of unknowns. An unknown's
 * column is that of its real part; its imaginary part has the next.
 *
 * @param start where each product's terms begin
 * @param product each term's product
 * @param column each term's unknown
 * @param coefficient the two parts of each term's coefficient
 * @param own each product's u
 * @param rows the rows that read each product's real and imaginary part
 */
public record Products(int[] start, int[] product, int[] column, double[] coefficient, int[] own, int[] rows) {
    /** Readings of one unknown's size times a ratio. */
    public record Sizes(int[] rows, int[] own, double[] ratio) {}

    /**
     * The lanes in which readings meet a state.
     *
     * @param x the state
     * @param z the readings
     * @param scale for each row, not in lanes
     * @param r is set to scale (z - what the state gives)
     * @param gradient has the gradient of -|r|²/2 in x added
     * @param forms work space: two values for each product of a stretch
     */
    public record Fit(Lanes x, Lanes z, double[] scale, Lanes r, Lanes gradient, Lanes forms) {
        public Fit(Lanes x, Lanes z, double[] scale, Lanes r, Lanes gradient) {
            this(x, z, scale, r, gradient, x.simd.allocate(2 * Stretches.LENGTH));
        }

        /** Finds the residuals of products and sizes, and their gradient. */
        public void evaluate(Products products, Sizes sizes) {
            Simd simd = x.simd;
            Stretches.forEach(
                    products.own().length,
                    (from, to) -> forms.clear(),
                    (from, to) -> simd.gather(products, x.values, forms.values, from, to),
                    (from, to) -> simd.evaluate(products, this, from, to),
                    (from, to) -> simd.spread(products, forms.values, gradient.values, from, to));
            Stretches.forEach(sizes.own().length, (from, to) -> simd.evaluate(sizes, this, from, to));
        }
    }
}
