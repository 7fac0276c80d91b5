package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Complex;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;

/**
 * Says for each magnitude and angle, in each lane, whether it takes its true form or one that is linear about a direction.
 * Currents are linear until the state is roughly right, as they have no direction at the start; and a pair stays so while
 * its current is within its noise of zero, where an angle's derivative has no bound. One owner.
 */
final class Anchors {
    /** A current of fewer sigmas than this is near zero. */
    private static final double NEAR_ZERO = 8;

    /** Across a current, its error is taken to be at least this share of that along it. */
    private static final double THINNEST = 0.01;

    /** The sigma of a current whose magnitude is not read, in per unit on 100 MVA. */
    private static final double UNREAD_SIGMA = 0.001;

    /** The gain of a current's magnitude or angle that has no twin to be linear about. */
    private static final double FAINT = 0.01;

    /** A usual current, for a voltage of 1. */
    private static final Complex LAGGING = Complex.polar(1, -25);

    /** (cos, sin, gain) of each anchor. */
    final Lanes values;

    private final AcRows rows;

    /** For each anchored row, the sigma of its magnitude, and that of its angle in radians. */
    private final double[] sizeSigma;

    private final double[] angleSigma;
    private final boolean[] current;

    Anchors(AcRows rows, Simd simd) {
        this.rows = rows;
        int count = rows.anchored.length;
        values = simd.allocate(3 * (count + 1));
        sizeSigma = new double[count];
        angleSigma = new double[count];
        current = new boolean[count];
        for (int k = 0; k < count; k++) {
            int size = rowOf(k, AcEquations.Kind.SIZE);
            int angle = rowOf(k, AcEquations.Kind.ANGLE);
            double sigma = size < 0 ? 0 : rows.meter(size).sigma();
            sizeSigma[k] = sigma > 0 ? sigma : UNREAD_SIGMA * rows.topology.currentUnit();
            angleSigma[k] =
                    angle < 0 ? 1 : Math.toRadians(Math.max(rows.meter(angle).sigma(), 1e-3));
            current[k] = !rows.meter(rows.anchored[k]).type().isVoltage();
        }
    }

    private int rowOf(int anchor, AcEquations.Kind kind) {
        int row = rows.anchored[anchor];
        return rows.kind(row) == kind ? row : rows.twin[row];
    }

    private boolean isAngle(int anchor) {
        return anchor < rows.angleRows.length;
    }

    private double reading(int row, double[] frame) {
        return row < 0 ? Double.NaN : frame[rows.source[row]];
    }

    private void set(int anchor, int lane, double cos, double sin, double gain) {
        values.set(3 * anchor + 3, lane, cos);
        values.set(3 * anchor + 4, lane, sin);
        values.set(3 * anchor + 5, lane, gain);
    }

    private void setLagging(int anchor, int lane, Lanes x, double gain) {
        int slot = 2 * rows.ownBlock[rows.anchored[anchor]];
        double re = x.get(slot, lane);
        double im = x.get(slot + 1, lane);
        double size = Math.sqrt(re * re + im * im) + Double.MIN_NORMAL;
        set(
                anchor,
                lane,
                (re * LAGGING.re() - im * LAGGING.im()) / size,
                (re * LAGGING.im() + im * LAGGING.re()) / size,
                gain);
    }

    /** The least magnitude that an angle's error is multiplied by. */
    private double least(int anchor) {
        return sizeSigma[anchor] * Math.max(1, THINNEST / angleSigma[anchor]);
    }

    /** For the rows at the start, without readings: each current has a usual direction, and each angle its greatest weight. */
    void assumeCurrents(Lanes x) {
        for (int k = 0; k < current.length; k++) {
            if (current[k]) {
                setLagging(k, 0, x, isAngle(k) ? 1 / least(k) : 1);
            } else {
                set(k, 0, 1, 0, 0);
            }
        }
    }

    /** Anchors each angle at its reading, which becomes 0. */
    void read(int lane, double[] frame, Lanes z) {
        for (int k = 0; k < rows.angleRows.length; k++) {
            int row = rows.anchored[k];
            double degrees = frame[rows.source[row]];
            double radians = Double.isFinite(degrees) ? Math.toRadians(degrees % 360) : 0;
            double cos = Math.cos(radians);
            double sin = Math.sin(radians);
            z.set(row, lane, Double.isFinite(degrees) ? 0 : Double.NaN);
            set(k, lane, cos, sin, 0);
            if (rows.twin[row] >= 0) {
                set(rows.anchorOf[rows.twin[row]] - 1, lane, cos, sin, 0);
            }
        }
    }

    /** Makes the currents linear, and for phasors alone the voltages too; says whether there were any. */
    boolean simplify(int lane, double[] frame, Lanes x, Lanes z) {
        boolean any = false;
        for (int k = 0; k < current.length; k++) {
            if (!current[k] && !rows.equations.phasors) {
                continue;
            }
            any = true;
            int row = rows.anchored[k];
            double size = reading(isAngle(k) ? rows.twin[row] : row, frame);
            int angle = isAngle(k) ? row : rows.twin[row];
            if (isAngle(k)) {
                double unread = current[k] ? rows.topology.currentUnit() / FAINT : 1;
                values.set(
                        3 * k + 5,
                        lane,
                        1
                                / Math.max(
                                        Double.isFinite(size) ? Math.min(Math.abs(size), 1e3 * unread) : unread,
                                        sizeSigma[k] / angleSigma[k]));
            } else if (angle < 0 || Double.isNaN(z.get(angle, lane))) {
                setLagging(k, lane, x, current[k] ? FAINT : 0);
            } else {
                values.set(3 * k + 5, lane, 1);
            }
        }
        return any;
    }

    /** Gives each row its true form, but for the currents near zero. */
    void settle(int lane, double[] frame, Lanes x) {
        for (int k = rows.angleRows.length; k < current.length; k++) {
            values.set(3 * k + 5, lane, 0);
        }
        for (int k = 0; k < rows.angleRows.length; k++) {
            int row = rows.anchored[k];
            double gain = 0;
            if (current[k] && Double.isFinite(frame[rows.source[row]])) {
                double re = rows.formPart(row, lane, x, 0);
                double im = rows.formPart(row, lane, x, 1);
                double size = Math.sqrt(re * re + im * im);
                double near = Math.max(NEAR_ZERO * sizeSigma[k], least(k));
                gain = size < near || Math.abs(reading(rows.twin[row], frame)) < near
                        ? 1 / Math.max(size, least(k))
                        : 0;
            }
            values.set(3 * k + 5, lane, gain);
            if (gain != 0 && rows.twin[row] >= 0) {
                set(
                        rows.anchorOf[rows.twin[row]] - 1,
                        lane,
                        values.get(3 * k + 3, lane),
                        values.get(3 * k + 4, lane),
                        1);
            }
        }
    }
}
