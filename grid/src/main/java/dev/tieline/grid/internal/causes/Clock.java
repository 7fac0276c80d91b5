package dev.tieline.grid.internal.causes;

import dev.tieline.grid.internal.network.Quantities;
import java.util.List;

/** A device's angle over time: the line that least squares lays through those that are measured. One owner. */
final class Clock {
    /** The standard deviation of a drift that nothing is known of, in degrees a frame. */
    private static final double ANY_DRIFT = 2;

    /** An angle is on the line, and a drift is none, within so many standard deviations. */
    private static final double WITHIN = 4;

    /** Fewer angles may lie on a line by chance. */
    private static final int FEWEST = 4;

    private final Cause first;
    private final double origin;
    private int count;

    /** The normal equations for the angle at the origin and the drift. */
    private final double[] gain = {0, 0, 1 / (ANY_DRIFT * ANY_DRIFT)};

    private final double[] sums = new double[2];

    /** From an angle at a time, in frames. */
    Clock(Cause first, double time) {
        this.first = first;
        origin = time;
        add(0, first.size(), first.deviation());
    }

    private void add(double time, double angle, double deviation) {
        double weight = 1 / (deviation * deviation);
        gain[0] += weight;
        gain[1] += weight * time;
        gain[2] += weight * time * time;
        sums[0] += weight * angle;
        sums[1] += weight * angle * time;
        count++;
    }

    private double determinant() {
        return gain[0] * gain[2] - gain[1] * gain[1];
    }

    private double drift() {
        return (gain[0] * sums[1] - gain[1] * sums[0]) / determinant();
    }

    /** Not wrapped. */
    double angle(long frame) {
        return (sums[0] - gain[1] * drift()) / gain[0] + drift() * (frame - origin);
    }

    /** Takes a frame's angle if it lies on the line, and says whether it does. */
    boolean admits(long frame, Cause measured) {
        double time = frame - origin;
        double off = Quantities.wrap(measured.size() - angle(frame));
        double variance = (gain[2] - 2 * time * gain[1] + time * time * gain[0]) / determinant()
                + measured.deviation() * measured.deviation();
        if (!(off * off < WITHIN * WITHIN * variance)) {
            return false;
        }
        add(time, angle(frame) + off, measured.deviation());
        return true;
    }

    /** With its drift, if that is more than chance. */
    Cause cause() {
        boolean drifts = count >= FEWEST && Math.abs(drift()) > WITHIN * Math.sqrt(gain[0] / determinant());
        return drifts
                ? new Cause(first.kind(), first.subject(), angle(0), first.deviation(), drift(), List.of())
                : first;
    }
}
