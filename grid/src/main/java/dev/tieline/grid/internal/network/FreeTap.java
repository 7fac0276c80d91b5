package dev.tieline.grid.internal.network;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;

/**
 * A transformer whose ratio or shift is estimated. Its unknown has two parts: by how much the ratio exceeds the one that the frame's network gives, and the
 * same for the shift, in radians. Each is read as zero, with the control's sigma.
 *
 * @param ratioSigma 0 if the ratio is as given
 * @param shiftSigma in radians; 0 if the shift is as given
 */
public record FreeTap(int branch, double ratioSigma, double shiftSigma) {
    /** A step that goes astray must not take the ratio through zero. */
    private static final double LEAST_RATIO = 0.01;

    /** The true tap for those two parts. */
    public Complex tap(Complex given, double ratio, double shift) {
        double size = given.abs();
        Complex scaled = ratioSigma > 0 ? given.times(Math.max(LEAST_RATIO, size + ratio) / size) : given;
        return shiftSigma > 0 ? scaled.times(new Complex(Math.cos(shift), Math.sin(shift))) : scaled;
    }

    /** What the current from one end into a branch gains by each end's voltage, from and to, if it has another tap. */
    public static Complex[] gains(Branch given, Complex tap, boolean atFrom) {
        Complex series = given.impedance().inverse();
        Complex now = tap.inverse();
        Complex before = given.tap().inverse();
        Complex across = series.times(atFrom ? before.minus(now).conjugate() : before.minus(now));
        double squares =
                now.re() * now.re() + now.im() * now.im() - before.re() * before.re() - before.im() * before.im();
        return atFrom
                ? new Complex[] {series.plus(given.fromShunt()).times(squares), across}
                : new Complex[] {across, Complex.ZERO};
    }
}
