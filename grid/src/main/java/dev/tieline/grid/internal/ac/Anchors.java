package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Complex;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Says for each magnitude and angle, in each lane, whether it takes its true form or one that is linear about a direction.
 * Currents are linear until the state is roughly right, as they have no direction at the start; and a pair stays so while
 * its current is within its noise of zero, where an angle's derivative has no bound. For a robust loss every pair stays linear about its
 * reading, which makes it convex and leaves each part its own sigma. One owner.
 */
final class Anchors {
    /** A current of fewer sigmas than this is near zero. */
    private static final double NEAR_ZERO = 8;

    /** Across a current, its error is taken to be at least this share of that along it. */
    private static final double THINNEST = 0.01;

    /** Near zero, where the angle that is read means little, a robust loss takes at least this share. */
    private static final double ACROSS_NEAR_ZERO = 0.25;

    /** A magnitude beyond any in per unit, at which the angle beside it still has a weight that is not zero. */
    private static final double LARGEST_READ = 1e6;

    /** The sigma of a current whose magnitude is not read, in per unit on 100 MVA. */
    private static final double UNREAD_SIGMA = 0.001;

    /** The gain of a current's magnitude or angle that has no twin to be linear about. */
    private static final double FAINT = 0.01;

    /** A form is outgrown if the right one would change its row's loss by about this, which is a tenth of a usual row's. */
    private static final double STALE = 0.05;

    /** A usual current, for a voltage of 1. */
    static final Complex LAGGING = Complex.polar(1, -25);

    /** (cos, sin, gain) of each anchor. */
    final Lanes values;

    private final AcRows rows;
    private final LocalAngles seen;

    /** For each anchored row, the sigma of its magnitude, and that of its angle in radians. */
    private final double[] sizeSigma;

    private final double[] angleSigma;
    private final boolean[] current;

    /** Whether a robust loss takes polar phasors as linear. */
    final boolean linearPairs;

    /** For each angle, the anchor of its magnitude, or -1; and the anchors of magnitudes that have no angle. */
    private final int[] sizeAnchor;

    private final int[] loneSizes;
    private final boolean anyCurrent;
    private final boolean anyPair;

    Anchors(AcRows rows, LocalAngles seen, Simd simd) {
        this.rows = rows;
        this.seen = seen;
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
        linearPairs = rows.topology.surroundings.protocol() >= 2;
        boolean[] currents = current;
        anyCurrent = IntStream.range(0, count).anyMatch(k -> currents[k]);
        sizeAnchor = Arrays.stream(rows.angleRows)
                .map(row -> rows.twin[row] < 0 ? -1 : rows.anchorOf[rows.twin[row]] - 1)
                .toArray();
        loneSizes = Ints.where(count, k -> k >= rows.angleRows.length && rows.twin[rows.anchored[k]] < 0);
        anyPair = Arrays.stream(rows.angleRows).anyMatch(row -> rows.twin[row] >= 0);
    }

    boolean canSimplify() {
        return anyCurrent || (rows.equations.phasors && current.length > 0);
    }

    boolean hasPairs() {
        return anyPair;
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
        boolean local = rows.localRows.length > 0 && rows.isLocal(rows.anchored[anchor]);
        double re = local ? 1 : x.get(slot, lane);
        double im = local ? 0 : x.get(slot + 1, lane);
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

    /** Anchors each angle of some lanes at its reading, which becomes 0. */
    void read(boolean[] lanes, double[][] frames, Lanes z) {
        for (int k = 0; k < rows.angleRows.length; k++) {
            int row = rows.anchored[k];
            for (int lane = 0; lane < lanes.length; lane++) {
                if (lanes[lane]) {
                    double degrees = frames[lane][rows.source[row]];
                    double radians = Math.abs(degrees) < 360
                            ? Math.toRadians(degrees)
                            : Double.isFinite(degrees) ? Math.toRadians(degrees % 360) : 0;
                    z.set(row, lane, Double.isFinite(degrees) ? 0 : Double.NaN);
                    setPair(k, lane, Math.cos(radians), Math.sin(radians), 0);
                }
            }
        }
    }

    /** Anchors an angle, and its magnitude with it: both are linear, or neither. */
    private void setPair(int angle, int lane, double cos, double sin, double gain) {
        set(angle, lane, cos, sin, gain);
        if (sizeAnchor[angle] >= 0) {
            set(sizeAnchor[angle], lane, cos, sin, gain == 0 ? 0 : 1);
        }
    }

    /** Makes the currents linear, and for phasors alone the voltages too. */
    void simplify(int lane, double[] frame, Lanes x, Lanes z) {

        for (int k = 0; k < current.length; k++) {
            if (!current[k] && !rows.equations.phasors) {
                continue;
            }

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
    }

    /** Gives each row of some lanes its true form, but for the currents near zero and, if they are to be {@code linear}, for polar phasors. */
    void settle(boolean[] lanes, double[][] frames, Lanes x, Lanes z, boolean linear) {
        for (int k = 0; k < rows.angleRows.length; k++) {
            for (int lane = 0; lane < lanes.length; lane++) {
                if (lanes[lane]) {
                    settleAngle(k, lane, frames[lane], x, z, linear);
                }
            }
        }
        for (int k : loneSizes) {
            for (int lane = 0; lane < lanes.length; lane++) {
                if (lanes[lane]) {
                    values.set(3 * k + 5, lane, 0);
                }
            }
        }
    }

    private void settleAngle(int k, int lane, double[] frame, Lanes x, Lanes z, boolean linear) {
        int row = rows.anchored[k];
        double read = sizeRead(row, lane, frame, z);
        boolean present = !Double.isNaN(z.get(row, lane));
        double cos = values.get(3 * k + 3, lane);
        double sin = values.get(3 * k + 4, lane);
        if (present && linear && Double.isFinite(read)) {
            setPair(k, lane, cos, sin, gainAbout(k, read));
            return;
        }
        if (!current[k]) {
            setPair(k, lane, cos, sin, 0);
            return;
        }
        double re = seen.part(row, lane, x, 0);
        double im = seen.part(row, lane, x, 1);
        double size = Math.sqrt(re * re + im * im);
        if (!present) {
            // What weight a missing angle keeps holds the current's direction as it is. One that is only left out keeps
            // its reading.
            boolean turns = size > 0 && !Double.isFinite(frame[rows.source[row]]);
            setPair(k, lane, cos, sin, 0);
            set(k, lane, turns ? re / size : cos, turns ? im / size : sin, 1 / Math.max(size, near(k)));
        } else if (linear && sizeAnchor[k] >= 0) {
            setPair(k, lane, cos, sin, 1 / Math.max(size, sizeSigma[k] / angleSigma[k]));
        } else {
            setPair(k, lane, cos, sin, gainOfSquares(k, lane, read, re, im));
        }
    }

    /** The magnitude that was read beside an angle, or NaN. */
    private double sizeRead(int row, int lane, double[] frame, Lanes z) {
        return rows.twin[row] < 0 || Double.isNaN(z.get(rows.twin[row], lane))
                ? Double.NaN
                : reading(rows.twin[row], frame);
    }

    private double near(int anchor) {
        return Math.max(NEAR_ZERO * sizeSigma[anchor], least(anchor));
    }

    /** What least squares turns the part of a current across its reading into radians by; zero for the true angle. */
    private double gainOfSquares(int k, int lane, double read, double re, double im) {
        double size = Math.sqrt(re * re + im * im);
        // An angle without its magnitude gives a line, on which the estimate may have passed through zero.
        boolean passed = linearPairs
                && !Double.isFinite(read)
                && re * values.get(3 * k + 3, lane) + im * values.get(3 * k + 4, lane) < near(k);
        return size < near(k) || Math.abs(read) < near(k) || passed ? 1 / Math.max(size, least(k)) : 0;
    }

    /** By about how much the loss would change in a lane's angles that do not fit, with the form or weight that least squares would now give them. */
    double outgrownLoss(int lane, double[] frame, Lanes x, Lanes z, Lanes r) {
        double change = 0;
        for (int k = 0; k < rows.angleRows.length; k++) {
            int row = rows.anchored[k];
            double squared = r.get(row, lane) * r.get(row, lane);
            if (current[k] && squared > STALE) {
                double gain = gainOfSquares(
                        k, lane, sizeRead(row, lane, frame, z), seen.part(row, lane, x, 0), seen.part(row, lane, x, 1));
                double had = values.get(3 * k + 5, lane);
                if (squared * Math.abs(gain - had) > STALE * Math.max(gain, had)) {
                    change += squared * Math.abs(gain - had) / Math.max(gain, had);
                }
            }
        }
        return change;
    }

    /** What turns the part of a phasor across its reading into radians: 1 over the magnitude that was read, kept from zero by its own error. */
    private double gainAbout(int anchor, double read) {
        double sigma = sizeSigma[anchor];
        double size = Math.min(Math.sqrt(read * read + sigma * sigma), LARGEST_READ);
        return 1 / Math.max(size, size < NEAR_ZERO * sigma ? ACROSS_NEAR_ZERO * sigma / angleSigma[anchor] : 0);
    }
}
