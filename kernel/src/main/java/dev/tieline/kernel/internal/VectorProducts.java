package dev.tieline.kernel.internal;

import static dev.tieline.kernel.internal.Simd.PAD;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** The vector twin of the loops on {@link Products}. */
final class VectorProducts {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int W = SPECIES.length();

    private VectorProducts() {}

    private static DoubleVector get(double[] lanes, int at) {
        return DoubleVector.fromArray(SPECIES, lanes, at);
    }

    static void meet(Products products, Products.Fit fit, int from, int to) {
        double[] forms = fit.forms();
        double[] pull = fit.pull();
        for (int k = from; k < to; k++) {
            int own = PAD + W * products.own()[k];
            int at = PAD + 2 * W * (k - from);
            DoubleVector fRe = get(forms, at);
            DoubleVector fIm = get(forms, at + W);
            DoubleVector uRe = get(fit.x(), own);
            DoubleVector uIm = get(fit.x(), own + W);
            DoubleVector real = force(fit, products.rows()[2 * k], uRe.mul(fRe).add(uIm.mul(fIm)));
            DoubleVector imaginary =
                    force(fit, products.rows()[2 * k + 1], uIm.mul(fRe).sub(uRe.mul(fIm)));
            get(pull, own).add(real.mul(fRe).sub(imaginary.mul(fIm))).intoArray(pull, own);
            get(pull, own + W).add(real.mul(fIm).add(imaginary.mul(fRe))).intoArray(pull, own + W);
            real.mul(uRe).add(imaginary.mul(uIm)).intoArray(forms, at);
            real.mul(uIm).sub(imaginary.mul(uRe)).intoArray(forms, at + W);
        }
    }

    static void meet(Products.Sizes sizes, Products.Fit fit, int from, int to) {
        double[] pull = fit.pull();
        for (int k = from; k < to; k++) {
            int own = PAD + W * sizes.own()[k];
            DoubleVector re = get(fit.x(), own);
            DoubleVector im = get(fit.x(), own + W);
            DoubleVector size = re.mul(re).add(im.mul(im)).sqrt();
            DoubleVector along = force(fit, sizes.rows()[k], size.mul(sizes.ratio()[k]))
                    .mul(sizes.ratio()[k])
                    .div(size);
            get(pull, own).add(along.mul(re)).intoArray(pull, own);
            get(pull, own + W).add(along.mul(im)).intoArray(pull, own + W);
        }
    }

    private static DoubleVector force(Products.Fit fit, int row, DoubleVector fitted) {
        DoubleVector scale = DoubleVector.broadcast(SPECIES, fit.scale()[row]);
        DoubleVector residual = get(fit.z(), PAD + W * row).sub(fitted).mul(scale);
        residual.intoArray(fit.r(), PAD + W * row);
        return residual.mul(scale);
    }
}
