package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Complex;
import dev.tieline.kernel.internal.newton.Evaluation;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.function.IntPredicate;

/**
 * The second derivatives of one frame's rows. Along a step that changes F by f and the own voltage by u, the second-order term
 * is Re(u conj f) for a power, (f across F)² / 2|F| for a size, and -Im(f²/F²)/2 for an angle. A local angle has less that of its voltage. Left out are a free tap's own curvature,
 * and that of the turn in a local row that is linear about its reading.
 */
final class AcCurvature implements Evaluation.Curvature {
    private final AcRows rows;
    private final LaneForms forms;
    private final Lanes x;
    private final Lanes r;

    /** The sizes and angles that have their true form. */
    private final int[] sizes;

    private final int[] angles;

    AcCurvature(LaneForms forms, Lanes anchors, Lanes x, Lanes z, Lanes r) {
        this.forms = forms;
        rows = forms.rows;
        this.x = x;
        this.r = r;
        IntPredicate exact = row -> anchors.get(3 * rows.anchorOf[row] + 2, 0) == 0 && !Double.isNaN(z.get(row, 0));
        sizes = Arrays.stream(rows.sizeRows).filter(exact).toArray();
        angles = Arrays.stream(rows.angleRows).filter(exact).toArray();
    }

    @Override
    public void addProduct(double[] psi, double[] v, double[] into) {
        Lanes step = Lanes.of(v);
        for (int row : rows.powerRows) {
            int own = 2 * rows.ownBlock[row];
            Complex change = forms.change(row, x, step);
            into[own] -= psi[row] * change.re();
            into[own + 1] -= psi[row] * change.im();
            forms.spread(row, x, -psi[row] * v[own], -psi[row] * v[own + 1], into);
        }
        for (int row : sizes) {
            Complex form = forms.form(row, 0, x);
            Complex change = forms.change(row, x, step);
            double size = size(row, form);
            // A reading that is negative, with its shift, has its minimum at the tip of the cone, which only a
            // curvature along F too can find.
            double below = Math.max(0, -(r.get(row, 0) + size));
            double along = change.times(form.conjugate()).re() / (size * (size + below));
            Complex across = change.minus(form.times(along)).times(-psi[row] / size);
            forms.spread(row, x, across.re(), across.im(), into);
        }
        for (int row : angles) {
            Complex inverse = forms.form(row, 0, x).inverse();
            Complex product =
                    forms.change(row, x, step).times(inverse).times(inverse).times(psi[row] * rows.angleScale[row]);
            forms.spread(row, x, product.im(), product.re(), into);
            if (rows.isLocal(row)) {
                Complex voltage = forms.ownVoltage(row, 0, x);
                Complex own = forms.ownVoltage(row, 0, step)
                        .times(voltage.times(voltage).inverse())
                        .times(psi[row] * rows.angleScale[row]);
                into[2 * rows.ownBlock[row]] -= own.im();
                into[2 * rows.ownBlock[row] + 1] -= own.re();
            }
        }
    }

    private double size(int row, Complex form) {
        return Math.sqrt(form.re() * form.re() + form.im() * form.im() + rows.rounding[row]);
    }

    @Override
    public void alongRows(double[] v, double[] into) {
        Lanes step = Lanes.of(v);
        Arrays.fill(into, 0);
        for (int row : rows.powerRows) {
            int own = 2 * rows.ownBlock[row];
            Complex change = forms.change(row, x, step);
            into[row] = v[own] * change.re() + v[own + 1] * change.im();
        }
        for (int row : sizes) {
            Complex form = forms.form(row, 0, x);
            Complex change = forms.change(row, x, step);
            double size = size(row, form);
            double across = change.times(form.conjugate()).im() / size;
            into[row] = across * across / (2 * size + Math.abs(across));
        }
        for (int row : angles) {
            Complex ratio =
                    forms.change(row, x, step).times(forms.form(row, 0, x).inverse());
            Complex own = rows.isLocal(row)
                    ? forms.ownVoltage(row, 0, step)
                            .times(forms.ownVoltage(row, 0, x).inverse())
                    : Complex.ZERO;
            into[row] = (own.times(own).im() - ratio.times(ratio).im()) / 2 * rows.angleScale[row];
        }
    }
}
