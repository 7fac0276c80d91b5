package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Complex;
import dev.tieline.kernel.internal.newton.Evaluation;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.function.IntPredicate;

/**
 * The second derivatives of one frame's rows. Along a step that changes F by f and the own voltage by u, the second-order term
 * is Re(u conj f) for a power, (f across F)² / 2|F| for a size, and -Im(f²/F²)/2 for an angle.
 */
final class AcCurvature implements Evaluation.Curvature {
    private final AcRows rows;
    private final Lanes x;
    private final Lanes z;

    /** The sizes and angles that have their true form. */
    private final int[] sizes;

    private final int[] angles;

    AcCurvature(AcRows rows, Lanes anchors, Lanes x, Lanes z) {
        this.rows = rows;
        this.x = x;
        this.z = z;
        IntPredicate exact = row -> anchors.get(3 * rows.anchorOf[row] + 2, 0) == 0 && !Double.isNaN(z.get(row, 0));
        sizes = Arrays.stream(rows.sizeRows).filter(exact).toArray();
        angles = Arrays.stream(rows.angleRows).filter(exact).toArray();
    }

    @Override
    public void addProduct(double[] psi, double[] v, double[] into) {
        Lanes step = Lanes.of(v);
        for (int row : rows.powerRows) {
            int own = 2 * rows.ownBlock[row];
            into[own] -= psi[row] * rows.formPart(row, 0, step, 0);
            into[own + 1] -= psi[row] * rows.formPart(row, 0, step, 1);
            spread(row, -psi[row] * v[own], -psi[row] * v[own + 1], into);
        }
        for (int row : sizes) {
            Complex form = rows.form(row, 0, x);
            Complex change = rows.form(row, 0, step);
            double size = size(row, form);
            // A negative reading has its minimum at the tip of the cone, which only a curvature along F too can find.
            double below = Math.max(0, -z.get(row, 0));
            double along = change.times(form.conjugate()).re() / (size * (size + below));
            Complex across = change.minus(form.times(along)).times(-psi[row] / size);
            spread(row, across.re(), across.im(), into);
        }
        for (int row : angles) {
            Complex inverse = rows.form(row, 0, x).inverse();
            Complex product =
                    rows.form(row, 0, step).times(inverse).times(inverse).times(psi[row] * rows.angleScale[row]);
            spread(row, product.im(), product.re(), into);
        }
    }

    private double size(int row, Complex form) {
        return Math.sqrt(form.re() * form.re() + form.im() * form.im() + rows.rounding[row]);
    }

    /** Carries a gradient in a row's F to its unknowns. */
    private void spread(int row, double re, double im, double[] into) {
        double[] c = rows.forms.value();
        for (int p = rows.start[row]; p < rows.start[row + 1]; p++) {
            into[2 * rows.forms.block()[p]] += re * c[2 * p] + im * c[2 * p + 1];
            into[2 * rows.forms.block()[p] + 1] += im * c[2 * p] - re * c[2 * p + 1];
        }
    }

    @Override
    public void alongRows(double[] v, double[] into) {
        Lanes step = Lanes.of(v);
        Arrays.fill(into, 0);
        for (int row : rows.powerRows) {
            int own = 2 * rows.ownBlock[row];
            into[row] = v[own] * rows.formPart(row, 0, step, 0) + v[own + 1] * rows.formPart(row, 0, step, 1);
        }
        for (int row : sizes) {
            Complex form = rows.form(row, 0, x);
            Complex change = rows.form(row, 0, step);
            double size = size(row, form);
            double across = change.times(form.conjugate()).im() / size;
            into[row] = across * across / (2 * size + Math.abs(across));
        }
        for (int row : angles) {
            Complex ratio = rows.form(row, 0, step).times(rows.form(row, 0, x).inverse());
            into[row] = -ratio.times(ratio).im() / 2 * rows.angleScale[row];
        }
    }
}
