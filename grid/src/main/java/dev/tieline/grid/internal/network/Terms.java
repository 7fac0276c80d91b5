package dev.tieline.grid.internal.network;

import dev.tieline.grid.Complex;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import java.util.Arrays;

/** A complex linear combination of unknowns, in ascending order; cleared and filled again for each use. */
public final class Terms {
    public int size;
    public int[] unknown = new int[8];
    public double[] re = new double[8];
    public double[] im = new double[8];

    /** Makes it one unknown alone. */
    public void only(int index) {
        size = 0;
        add(index, Complex.ONE);
    }

    void add(int index, Complex coefficient) {
        int at = size;
        while (at > 0 && unknown[at - 1] >= index) {
            at--;
        }
        if (at == size || unknown[at] != index) {
            if (size == unknown.length) {
                unknown = Arrays.copyOf(unknown, 2 * size);
                re = Arrays.copyOf(re, 2 * size);
                im = Arrays.copyOf(im, 2 * size);
            }
            for (int k = size++; k > at; k--) {
                unknown[k] = unknown[k - 1];
                re[k] = re[k - 1];
                im[k] = im[k - 1];
            }
            unknown[at] = index;
            re[at] = 0;
            im[at] = 0;
        }
        re[at] += coefficient.re();
        im[at] += coefficient.im();
    }

    /** Its value in a state. */
    public Complex value(double[] state) {
        double sumRe = 0;
        double sumIm = 0;
        for (int k = 0; k < size; k++) {
            sumRe += re[k] * state[2 * unknown[k]] - im[k] * state[2 * unknown[k] + 1];
            sumIm += re[k] * state[2 * unknown[k] + 1] + im[k] * state[2 * unknown[k]];
        }
        return new Complex(sumRe, sumIm);
    }

    /** Appends the terms times a factor as one row, each coefficient's two parts in its unknown's two columns. */
    public void addTo(CsrBuilder matrix, Complex factor) {
        for (int k = 0; k < size; k++) {
            matrix.add(2 * unknown[k], re[k] * factor.re() - im[k] * factor.im());
            matrix.add(2 * unknown[k] + 1, re[k] * factor.im() + im[k] * factor.re());
        }
        matrix.endRow();
    }
}
