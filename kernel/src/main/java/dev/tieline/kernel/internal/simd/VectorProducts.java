package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.Lanes.PAD;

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

    static void evaluate(Products products, Products.Fit fit, int from, int to) {
        double[] forms = fit.forms().values;
        double[] gradient = fit.gradient().values;
        for (int k = from; k < to; k++) {
            int own = PAD + W * products.own()[k];
            int at = PAD + 2 * W * (k - from);
            DoubleVector fRe = get(forms, at);
            DoubleVector fIm = get(forms, at + W);
            DoubleVector uRe = get(fit.x().values, own);
            DoubleVector uIm = get(fit.x().values, own + W);
            DoubleVector real =
                    weightedResidual(fit, products.rows()[2 * k], uRe.mul(fRe).add(uIm.mul(fIm)));
            DoubleVector imaginary = weightedResidual(
                    fit, products.rows()[2 * k + 1], uIm.mul(fRe).sub(uRe.mul(fIm)));
            get(gradient, own).add(real.mul(fRe).sub(imaginary.mul(fIm))).intoArray(gradient, own);
            get(gradient, own + W).add(real.mul(fIm).add(imaginary.mul(fRe))).intoArray(gradient, own + W);
            real.mul(uRe).add(imaginary.mul(uIm)).intoArray(forms, at);
            real.mul(uIm).sub(imaginary.mul(uRe)).intoArray(forms, at + W);
        }
    }

    static void evaluate(Products.Sizes sizes, Products.Fit fit, int from, int to) {
        double[] gradient = fit.gradient().values;
        for (int k = from; k < to; k++) {
            int own = PAD + W * sizes.own()[k];
            DoubleVector re = get(fit.x().values, own);
            DoubleVector im = get(fit.x().values, own + W);
            DoubleVector size = re.mul(re).add(im.mul(im)).sqrt();
            DoubleVector along = weightedResidual(fit, sizes.rows()[k], size.mul(sizes.ratio()[k]))
                    .mul(sizes.ratio()[k])
                    .div(size);
            get(gradient, own).add(along.mul(re)).intoArray(gradient, own);
            get(gradient, own + W).add(along.mul(im)).intoArray(gradient, own + W);
        }
    }

    private static DoubleVector weightedResidual(Products.Fit fit, int row, DoubleVector fitted) {
        DoubleVector scale = DoubleVector.broadcast(SPECIES, fit.scale()[row]);
        DoubleVector residual = get(fit.z().values, PAD + W * row).sub(fitted).mul(scale);
        residual.intoArray(fit.r().values, PAD + W * row);
        return residual.mul(scale);
    }
}
