package dev.tieline.grid.internal.ac;

import dev.tieline.grid.MeterType;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Products;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;

/**
 * The residuals r and the gradient Jᵀr of a set of equations, for one frame a lane and without forming J. Powers and
 * voltage magnitudes, which are nearly all of SCADA, go through the kernel's vectors. A work space with one owner.
 */
final class Gradients {
    final Simd simd;
    /** The whitened residuals, and a spare row for the part of a power that no meter reads. */
    final Lanes r;

    private final Equations equations;
    private final Products powers;
    private final Products.Sizes magnitudes;
    private final Products.Fit fit;
    private final int[] others;
    private final double[] scale;
    private final double[] ones;
    private final Lanes z;
    private final Lanes x;
    private final Lanes rectangular;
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
        rectangular = simd.allocate(system.start.length);
        fit = new Products.Fit(x, z, scale, r, rectangular);
    }

    /** Takes a frame for each lane; the silent rows of all are the same. */
    void load(double[][] readings, int[] silent) {
        frames = readings;
        transpose(readings, z);
        System.arraycopy(equations.rows.scale(), 0, scale, 0, scale.length - 1);
        for (int row : silent) {
            scale[row] = 0;
            z.clear(row, row + 1);
        }
    }

    private void transpose(double[][] arrays, Lanes lanes) {
        Stretches.forEach(arrays[0].length, (from, to) -> lanes.load(arrays, ones, from, to));
    }

    /** Finds the residuals at a state for each lane, and writes the gradient for Gauss-Newton's steps by slot. */
    void evaluate(double[][] states, Analysis analysis, Lanes gradient) {
        transpose(states, x);
        rectangular.clear();
        fit.evaluate(powers, magnitudes);
        int width = simd.lanes();
        for (int k = 0; k < width; k++) {
            equations.fit(others, states[k], frames[k], k, r, rectangular);
        }
        for (int u = 0; u < analysis.states(); u += 2) {
            boolean voltage = u < 2 * equations.nodes;
            for (int k = 0; k < width; k++) {
                double re = voltage ? x.get(u, k) : 1;
                double im = voltage ? x.get(u + 1, k) : 0;
                gradient.set(analysis.slot(u), k, rectangular.get(u, k) * re + rectangular.get(u + 1, k) * im);
                gradient.set(analysis.slot(u + 1), k, rectangular.get(u + 1, k) * re - rectangular.get(u, k) * im);
            }
        }
    }
}
