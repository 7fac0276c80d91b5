package dev.tieline.grid.internal;

import dev.tieline.grid.MeterType;
import dev.tieline.kernel.internal.Analysis;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Ints;
import dev.tieline.kernel.internal.Products;
import dev.tieline.kernel.internal.Simd;
import java.util.Arrays;

/**
 * The residuals r and the gradient Jᵀr of a set of equations, for one frame a lane and without forming J. Powers and
 * voltage magnitudes, which are nearly all of SCADA, go through the kernel's vectors. A work space with one owner.
 */
final class Gradients {
    final Simd simd;
    /** The whitened residuals, and a spare row for the part of a power that no meter reads. */
    final double[] r;

    private final Equations equations;
    private final Products powers;
    private final Products.Sizes magnitudes;
    private final Products.Fit fit;
    private final int[] others;
    private final double[] scale;
    private final double[] ones;
    private final double[] z;
    private final double[] x;
    private final double[] pull;
    private double[][] frames = {};

    Gradients(AcSystem system, Simd simd) {
        this.simd = simd;
        equations = system.parts.get(0);
        int rows = equations.meter.length;
        powers = equations.powers(rows);
        magnitudes = equations.magnitudes();
        others =
                Ints.where(rows, row -> equations.type(row) != MeterType.VM && !Equations.isPower(equations.type(row)));
        scale = new double[rows + 1];
        ones = Doubles.filled(Math.max(rows, system.start.length), 1);
        z = simd.allocate(rows + 1);
        r = simd.allocate(rows + 1);
        x = simd.allocate(system.start.length);
        pull = simd.allocate(system.start.length);
        fit = new Products.Fit(x, z, scale, r, pull, simd.allocate(2 * Simd.STRETCH));
    }

    /** Takes a frame for each lane; the silent rows of all are the same. */
    void load(double[][] readings, int[] silent) {
        frames = readings;
        transpose(readings, z);
        System.arraycopy(equations.rows.scale(), 0, scale, 0, scale.length - 1);
        for (int row : silent) {
            scale[row] = 0;
            Arrays.fill(z, simd.at(row, 0), simd.at(row + 1, 0), 0);
        }
    }

    private void transpose(double[][] arrays, double[] lanes) {
        Simd.inStretches(arrays[0].length, (from, to) -> simd.load(arrays, ones, lanes, from, to));
    }

    /** Finds the residuals at a state for each lane, and writes the gradient for Gauss-Newton's steps by slot. */
    void evaluate(double[][] states, Analysis analysis, double[] gradient) {
        transpose(states, x);
        Arrays.fill(pull, 0);
        simd.fit(powers, magnitudes, fit);
        int width = simd.width();
        for (int k = 0; k < width; k++) {
            equations.fit(others, states[k], frames[k], simd, k, r, pull);
        }
        for (int u = 0; u < analysis.states(); u += 2) {
            int from = simd.at(u, 0);
            int along = simd.at(analysis.slot(u), 0);
            int across = simd.at(analysis.slot(u + 1), 0);
            boolean voltage = u < 2 * equations.nodes;
            for (int k = 0; k < width; k++) {
                double re = voltage ? x[from + k] : 1;
                double im = voltage ? x[from + width + k] : 0;
                gradient[along + k] = pull[from + k] * re + pull[from + width + k] * im;
                gradient[across + k] = pull[from + width + k] * re - pull[from + k] * im;
            }
        }
    }
}
