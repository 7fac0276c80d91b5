package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Quantities;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/**
 * One thing that is wrong.
 *
 * @param subject the number of the branch, the device, the meter or the bus
 * @param size as {@code Finding.size} has it, in frame 0 if it drifts; NaN if the kind has none
 * @param deviation the standard deviation of the size, or NaN
 * @param rate what the size gains in each frame
 * @param parts of a split bus, the branches that have left it; of an unexplained cluster, its buses
 */
public record Cause(Kind kind, int subject, double size, double deviation, double rate, List<Integer> parts) {
    /** A switched branch's kind is its true state. */
    public enum Kind {
        BRANCH_OPEN,
        BRANCH_CLOSED,
        DEVICE_ANGLE,
        METER_SCALE,
        METER_STUCK,
        METER_OFFSET,
        TAP,
        SHIFT,
        IMPEDANCE,
        BUS_SPLIT,
        UNEXPLAINED;

        public boolean isSwitching() {
            return this == BRANCH_OPEN || this == BRANCH_CLOSED;
        }

        public boolean isParameter() {
            return this == TAP || this == SHIFT || this == IMPEDANCE;
        }

        public boolean isOfBranch() {
            return isSwitching() || isParameter();
        }

        public boolean isOfMeter() {
            return this == METER_SCALE || this == METER_STUCK || this == METER_OFFSET;
        }

        public boolean isOfBus() {
            return this == BUS_SPLIT || this == UNEXPLAINED;
        }

        /** Whether a fit estimates its size along with the state. */
        boolean isSized() {
            return isParameter() || this == DEVICE_ANGLE;
        }

        /** As files spell it. */
        public String word() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public Cause(Kind kind, int subject, double size) {
        this(kind, subject, size, Double.NaN, 0, List.of());
    }

    /** One of a bus. */
    public Cause(Kind kind, int bus, List<Integer> parts) {
        this(kind, bus, Double.NaN, Double.NaN, 0, parts);
    }

    /** That a branch is not as the network has it. */
    public static Cause toggled(Network network, int branch) {
        return new Cause(
                network.branches().get(branch).inService() ? Kind.BRANCH_OPEN : Kind.BRANCH_CLOSED, branch, Double.NaN);
    }

    Cause sized(double value, double standardDeviation) {
        return new Cause(kind, subject, value, standardDeviation, 0, parts);
    }

    /** With the size that it has in a frame. */
    public Cause at(long frame) {
        return atTime((double) frame);
    }

    /** The same between frames. */
    Cause atTime(double frames) {
        return rate == 0 ? this : sized(Quantities.wrap(size + rate * frames), deviation);
    }

    /** Whether both blame the same thing, in whatever way. */
    boolean blamesSameAs(Cause other) {
        return kind == Kind.UNEXPLAINED
                ? other.kind == kind && !Collections.disjoint(parts, other.parts)
                : subject == other.subject && (kind == other.kind || (kind.isOfMeter() && other.kind.isOfMeter()));
    }

    /** Whether its correction is to leave a meter out. */
    boolean isLeftOut() {
        return kind.isOfMeter() && !isSwappedSign();
    }

    boolean isSwappedSign() {
        return kind == Kind.METER_SCALE && size == -1;
    }

    /** Whether both are meters that read the same multiple of the truth, as far as can be told. */
    boolean scalesLike(Cause other) {
        return kind == Kind.METER_SCALE
                && other.kind == kind
                && !(Math.abs(size - other.size) > 4 * Math.hypot(deviation, other.deviation));
    }

    /** Whether it has no size to adjust, so that it is unlikely to fit by chance. */
    boolean isExact() {
        return kind.isSwitching() || isSwappedSign();
    }
}
