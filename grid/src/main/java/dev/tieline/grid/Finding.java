package dev.tieline.grid;

import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.Episode;
import dev.tieline.grid.internal.causes.MeteredGrid;
import java.util.List;
import java.util.Locale;

/** One cause of bad readings, and the frames through which it lasted. Its {@link #toString} says that in plain words. Immutable. */
public final class Finding {
    final Episode episode;
    final MeteredGrid grid;
    final Devices devices;

    /**
     * Another explanation.
     *
     * @param cause see {@link Finding#cause}
     * @param subject see {@link Finding#subject}
     */
    public record Alternative(String cause, String subject) {}

    Finding(Episode episode, MeteredGrid grid, Devices devices) {
        this.episode = episode;
        this.grid = grid;
        this.devices = devices;
    }

    /**
     * What is wrong; more words may be added. {@code branch_open} and {@code branch_closed} give a branch's true state, against the
     * network's. With {@code device_angle}, all phasors of a device are turned together. {@code meter_scale} and {@code meter_stuck} concern one meter.
     */
    public String cause() {
        return episode.cause().kind().word();
    }

    /** The id of the branch or the meter, or the device's name. */
    public String subject() {
        return grid.idOf(episode.cause(), devices);
    }

    /** The number of a bus where it lies. */
    public int bus() {
        return grid.busOf(episode.cause(), devices);
    }

    /** The degrees by which the device reads ahead; reading over truth, which is -1 for a swapped sign; or the stuck value. NaN for a branch. */
    public double size() {
        return episode.cause().size();
    }

    /** The number of its first frame in the batch, from 0. */
    public long firstFrame() {
        return episode.first();
    }

    /** The number of its last. */
    public long lastFrame() {
        return episode.last();
    }

    /** The label of its first frame. */
    public String firstLabel() {
        return episode.firstLabel();
    }

    /** The label of its last. */
    public String lastLabel() {
        return episode.lastLabel();
    }

    /** About how much of those frames' chi-square it explains. */
    public double misfit() {
        return episode.misfit();
    }

    /** The causes that explain the readings as well. If there are any, the finding is ambiguous, and is never corrected. */
    public List<Alternative> indistinguishableFrom() {
        return episode.rivals().stream()
                .map(rival -> new Alternative(rival.kind().word(), grid.idOf(rival, devices)))
                .toList();
    }

    /** Without its frames. */
    @Override
    public String toString() {
        List<String> others = episode.rivals().stream()
                .limit(3)
                .map(rival -> words(rival, true))
                .toList();
        int more = episode.rivals().size() - others.size();
        return words(episode.cause(), false)
                + (others.isEmpty() ? "" : ", or else " + String.join(", or ", others))
                + (more > 0 ? ", or one of " + more + " more" : "");
    }

    private String words(Cause cause, boolean rival) {
        String id = grid.idOf(cause, devices);
        List<Bus> buses = grid.network().buses();
        String bus = buses.get(grid.busOf(cause, devices)).id();
        boolean again = rival
                && episode.cause().kind().isOfMeter()
                && cause.subject() == episode.cause().subject();
        String meter = !cause.kind().isOfMeter()
                ? ""
                : again
                        ? "it"
                        : "meter " + id + " ("
                                + grid.meters()
                                        .get(cause.subject())
                                        .type()
                                        .name()
                                        .toLowerCase(Locale.ROOT) + " at bus " + bus + ")";
        return switch (cause.kind()) {
            case BRANCH_OPEN, BRANCH_CLOSED ->
                "branch " + id + " (bus " + bus + " to "
                        + buses.get(grid.network()
                                        .branches()
                                        .get(cause.subject())
                                        .to())
                                .id() + ") is " + (cause.kind() == Cause.Kind.BRANCH_OPEN ? "open" : "closed");
            case DEVICE_ANGLE ->
                String.format(
                        Locale.ROOT,
                        "%s at bus %s reads %.1f degrees %s",
                        id.equals(bus) ? "the PMU" : "device " + id,
                        bus,
                        Math.abs(cause.size()),
                        cause.size() > 0 ? "ahead" : "behind");
            case METER_SCALE ->
                meter
                        + (cause.size() == -1
                                ? " has its sign swapped"
                                : String.format(Locale.ROOT, " reads %.4g times the truth", cause.size()));
            case METER_STUCK ->
                String.format(
                        Locale.ROOT,
                        "%s is stuck at %.4g %s",
                        meter,
                        cause.size(),
                        grid.meters().get(cause.subject()).type().isAngle() ? "degrees" : "pu");
        };
    }
}
