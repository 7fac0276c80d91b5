package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Meter;
import java.util.Locale;
import java.util.stream.Collectors;

/** Says causes in plain words. */
public record Words(MeteredGrid grid, Devices devices) {
    /** As a clause, for a cause as it is in some frame. With {@code again}, its meter has just been named. */
    public String clause(Cause cause, boolean again) {
        String id = grid.idOf(cause, devices);
        String bus = busId(grid.busOf(cause, devices));
        String subject = cause.kind().isOfBranch()
                ? "branch " + id + " (bus " + bus + " to "
                        + busId(branch(cause.subject()).to()) + ")"
                : !cause.kind().isOfMeter()
                        ? "bus " + bus
                        : again
                                ? "it"
                                : "meter " + id + " ("
                                        + meter(cause).type().name().toLowerCase(Locale.ROOT) + " at bus " + bus + ")";
        double size = cause.size();
        return switch (cause.kind()) {
            case BRANCH_OPEN -> subject + " is open";
            case BRANCH_CLOSED -> subject + " is closed";
            case TAP ->
                text(
                        "%s has the tap %.4f, not %.4f",
                        subject, size, branch(cause.subject()).tap().abs());
            case SHIFT ->
                text(
                        "%s shifts by %.1f degrees, not %.1f",
                        subject, size, branch(cause.subject()).tap().degrees());
            case IMPEDANCE -> text("%s has %.2f times its impedance", subject, size);
            case BUS_SPLIT ->
                subject + " is split, with branches " + detail(cause).replace(" ", ", ") + " on a section of their own";
            case UNEXPLAINED -> "the readings around " + subject + " do not fit, and no one cause explains them";
            case DEVICE_ANGLE ->
                (id.equals(bus) ? "the PMU" : "device " + id) + " at " + subject + " reads " + degrees(size);
            case METER_OFFSET -> subject + " reads " + degrees(size);
            case METER_SCALE ->
                subject + (size == -1 ? " has its sign swapped" : text(" reads %.4g times the truth", size));
            case METER_STUCK ->
                text(
                        "%s is stuck at %.4g %s",
                        subject, size, meter(cause).type().isAngle() ? "degrees" : "pu");
        };
    }

    /** See {@code Finding.detail}. */
    public String detail(Cause cause) {
        return cause.rate() != 0
                ? text("drifts by %.3g degrees a frame", cause.rate())
                : cause.parts().stream()
                        .map(part -> cause.kind() == Cause.Kind.BUS_SPLIT
                                ? branch(part).id()
                                : busId(part))
                        .collect(Collectors.joining(" "));
    }

    private static String degrees(double angle) {
        return text("%.1f degrees %s", Math.abs(angle), angle > 0 ? "ahead" : "behind");
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private static String text(String format, Object... values) {
        return String.format(Locale.ROOT, format, values);
    }

    private String busId(int bus) {
        return grid.network.buses().get(bus).id();
    }

    private Branch branch(int number) {
        return grid.network.branches().get(number);
    }

    private Meter meter(Cause cause) {
        return grid.meters.get(cause.subject());
    }
}
