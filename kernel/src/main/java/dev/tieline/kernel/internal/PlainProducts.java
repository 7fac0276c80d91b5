package dev.tieline.kernel.internal;

import static dev.tieline.kernel.internal.Simd.PAD;

/** The plain twin of the loops on {@link Products}. */
final class PlainProducts {
    private PlainProducts() {}

    static void meet(Products products, Products.Fit fit, int from, int to) {
        double[] forms = fit.forms();
        for (int k = from; k < to; k++) {
            int own = PAD + products.own()[k];
            int at = PAD + 2 * (k - from);
            double fRe = forms[at];
            double fIm = forms[at + 1];
            double uRe = fit.x()[own];
            double uIm = fit.x()[own + 1];
            double real = force(fit, products.rows()[2 * k], uRe * fRe + uIm * fIm);
            double imaginary = force(fit, products.rows()[2 * k + 1], uIm * fRe - uRe * fIm);
            fit.pull()[own] += real * fRe - imaginary * fIm;
            fit.pull()[own + 1] += real * fIm + imaginary * fRe;
            forms[at] = real * uRe + imaginary * uIm;
            forms[at + 1] = real * uIm - imaginary * uRe;
        }
    }

    static void meet(Products.Sizes sizes, Products.Fit fit, int from, int to) {
        for (int k = from; k < to; k++) {
            int own = PAD + sizes.own()[k];
            double re = fit.x()[own];
            double im = fit.x()[own + 1];
            double size = Math.sqrt(re * re + im * im);
            double along = force(fit, sizes.rows()[k], size * sizes.ratio()[k]) * sizes.ratio()[k] / size;
            fit.pull()[own] += along * re;
            fit.pull()[own + 1] += along * im;
        }
    }

    private static double force(Products.Fit fit, int row, double fitted) {
        double residual = (fit.z()[PAD + row] - fitted) * fit.scale()[row];
        fit.r()[PAD + row] = residual;
        return residual * fit.scale()[row];
    }
}
