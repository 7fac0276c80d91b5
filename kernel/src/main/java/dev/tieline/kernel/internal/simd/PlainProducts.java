package dev.tieline.kernel.internal.simd;

/** The plain twin of the loops on {@link Products}. */
final class PlainProducts {
    private PlainProducts() {}

    static void evaluate(Products products, Products.Fit fit, int from, int to) {
        double[] forms = fit.forms().values;
        for (int k = from; k < to; k++) {
            int own = products.own()[k];
            int at = 2 * (k - from);
            double fRe = forms[at];
            double fIm = forms[at + 1];
            double uRe = fit.x().values[own];
            double uIm = fit.x().values[own + 1];
            double real = weightedResidual(fit, products.rows()[2 * k], uRe * fRe + uIm * fIm);
            double imaginary = weightedResidual(fit, products.rows()[2 * k + 1], uIm * fRe - uRe * fIm);
            fit.gradient().values[own] += real * fRe - imaginary * fIm;
            fit.gradient().values[own + 1] += real * fIm + imaginary * fRe;
            forms[at] = real * uRe + imaginary * uIm;
            forms[at + 1] = real * uIm - imaginary * uRe;
        }
    }

    static void evaluate(Products.Sizes sizes, Products.Fit fit, int from, int to) {
        for (int k = from; k < to; k++) {
            int own = sizes.own()[k];
            double re = fit.x().values[own];
            double im = fit.x().values[own + 1];
            double size = Math.sqrt(re * re + im * im);
            double along = weightedResidual(fit, sizes.rows()[k], size * sizes.ratio()[k]) * sizes.ratio()[k] / size;
            fit.gradient().values[own] += along * re;
            fit.gradient().values[own + 1] += along * im;
        }
    }

    private static double weightedResidual(Products.Fit fit, int row, double fitted) {
        double residual = (fit.z().values[row] - fitted) * fit.scale()[row];
        fit.r().values[row] = residual;
        return residual * fit.scale()[row];
    }
}
