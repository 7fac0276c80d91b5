package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Network;
import java.util.Collection;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/**
 * One thing that is wrong.
 *
 * @param subject the number of the branch, the device or the meter
 * @param size degrees ahead, reading over truth, or the stuck value; NaN for a branch
 */
public record Cause(Kind kind, int subject, double size) {
    /** A branch's kind is its true state. */
    public enum Kind {
        BRANCH_OPEN,
        BRANCH_CLOSED,
        DEVICE_ANGLE,
        METER_SCALE,
        METER_STUCK;

        public boolean isOfBranch() {
            return this == BRANCH_OPEN || this == BRANCH_CLOSED;
        }

        public boolean isOfMeter() {
            return this == METER_SCALE || this == METER_STUCK;
        }

        /** As files spell it. */
        public String word() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** That a branch is not as the network has it. */
    public static Cause toggled(Network network, int branch) {
        return new Cause(
                network.branches().get(branch).inService() ? Kind.BRANCH_OPEN : Kind.BRANCH_CLOSED, branch, Double.NaN);
    }

    /** The network as it truly is, if some causes hold. */
    public static Network applied(Network network, Collection<Cause> causes) {
        Map<Integer, Branch> branches = new HashMap<>();
        causes.stream()
                .filter(cause -> cause.kind.isOfBranch())
                .forEach(cause -> branches.put(
                        cause.subject,
                        network.branches().get(cause.subject).withService(cause.kind == Kind.BRANCH_CLOSED)));
        return branches.isEmpty() ? network : network.with(Map.of(), branches);
    }

    /** Whether both blame the same thing, in whatever way. */
    boolean blamesSameAs(Cause other) {
        return subject == other.subject && (kind == other.kind || (kind.isOfMeter() && other.kind.isOfMeter()));
    }

    /** Whether its correction is to leave a meter out. */
    boolean isLeftOut() {
        return kind.isOfMeter() && !isSwappedSign();
    }

    boolean isSwappedSign() {
        return kind == Kind.METER_SCALE && size == -1;
    }
}
