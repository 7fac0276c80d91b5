package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Complex;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;

/**
 * Currents that are read from their own bus's voltage. Such a row's F is turned back by that voltage's angle before the loops see it, and its slopes
 * are turned forth after them, so the loops take it for any other current. Those rows are few, and go one by one. One owner.
 */
final class LocalAngles {
    private final LaneForms forms;
    private final AcRows rows;
    private final int lanes;

    /** Takes a row's derivative by the two parts of its own node's voltage. */
    private interface OwnSlope {
        void accept(int row, int lane, double re, double im);
    }

    LocalAngles(LaneForms forms, int lanes) {
        this.forms = forms;
        this.lanes = lanes;
        rows = forms.rows;
    }

    /** The direction of a row's own voltage. */
    private Complex direction(int row, int lane, Lanes x) {
        Complex voltage = forms.ownVoltage(row, lane, x)
                .times(rows.topology.ratio(rows.meter(row).bus()));
        return voltage.abs() > 0 ? voltage.times(1 / voltage.abs()) : Complex.ONE;
    }

    /** A part of any row's F, as its meter sees it. */
    double part(int row, int lane, Lanes x, int part) {
        if (rows.localRows.length == 0 || !rows.isLocal(row)) {
            return forms.part(row, lane, x, part);
        }
        Complex seen = forms.form(row, lane, x).times(direction(row, lane, x).conjugate());
        return part == 0 ? seen.re() : seen.im();
    }

    /** Turns the values of a stretch, two for each row: {@code back} for its F, and forth for its slopes. */
    void turn(Lanes x, Lanes values, boolean back, int from, int to) {
        for (int k = Ints.countBelow(rows.localRows, from); k < rows.localRows.length && rows.localRows[k] < to; k++) {
            int at = 2 * (rows.localRows[k] - from);
            for (int lane = 0; lane < lanes; lane++) {
                Complex by = direction(rows.localRows[k], lane, x);
                Complex turned =
                        new Complex(values.get(at, lane), values.get(at + 1, lane)).times(back ? by.conjugate() : by);
                values.set(at, lane, turned.re());
                values.set(at + 1, lane, turned.im());
            }
        }
    }

    /** Adds the turn's own share to the Jacobian of a stretch. */
    void differentiate(Lanes x, Lanes slopes, Lanes jacobian, int from, int to) {
        if (rows.localRows.length > 0) {
            forEach(x, slopes, from, to, (row, lane, re, im) -> {
                jacobian.add(2 * rows.ownEntry[row], lane, re);
                jacobian.add(2 * rows.ownEntry[row] + 1, lane, im);
            });
        }
    }

    /** The same for the Jacobian's transpose times the residuals. */
    void addGradient(Lanes x, Lanes slopes, Lanes r, Lanes gradient, int from, int to) {
        if (rows.localRows.length > 0) {
            forEach(x, slopes, from, to, (row, lane, re, im) -> {
                gradient.add(2 * rows.ownBlock[row], lane, re * r.get(row, lane));
                gradient.add(2 * rows.ownBlock[row] + 1, lane, im * r.get(row, lane));
            });
        }
    }

    /** A change u of the voltage U turns it by Im(u / U), and so changes F by -jF times that. */
    private void forEach(Lanes x, Lanes slopes, int from, int to, OwnSlope action) {
        for (int k = Ints.countBelow(rows.localRows, from); k < rows.localRows.length && rows.localRows[k] < to; k++) {
            int row = rows.localRows[k];
            for (int lane = 0; lane < lanes; lane++) {
                Complex form = forms.form(row, lane, x);
                Complex voltage = forms.ownVoltage(row, lane, x);
                Complex inverse = voltage.abs() > 0 ? voltage.inverse() : Complex.ZERO;
                double byAngle = slopes.get(2 * (row - from), lane) * form.im()
                        - slopes.get(2 * (row - from) + 1, lane) * form.re();
                action.accept(row, lane, byAngle * inverse.im(), byAngle * inverse.re());
            }
        }
    }
}
