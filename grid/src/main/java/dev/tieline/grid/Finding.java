package dev.tieline.grid;

import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.Episode;
import dev.tieline.grid.internal.causes.MeteredGrid;
import dev.tieline.grid.internal.causes.Words;
import java.util.List;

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
     * network's. With {@code device_angle}, all phasors of a device are turned together. {@code meter_scale}, {@code meter_stuck} and, for an angle, {@code meter_offset} concern one meter.
     * {@code tap}, {@code shift} and {@code impedance} concern a branch; {@code bus_split} and {@code unexplained}, a bus.
     */
    public String cause() {
        return episode.cause().kind().word();
    }

    /** The id of the branch, the bus or the meter, or the device's name. */
    public String subject() {
        return grid.idOf(episode.cause(), devices);
    }

    /** The number of a bus where it lies. */
    public int bus() {
        return grid.busOf(episode.cause(), devices);
    }

    /**
     * The degrees by which the device or the angle reads ahead, in the last frame if it drifts; reading over truth, which is -1 for a swapped sign; the stuck value;
     * the true ratio; the true shift in degrees; or the true impedance over the network's. NaN for other causes.
     */
    public double size() {
        return episode.cause().at(episode.last()).size();
    }

    /** The standard deviation of the size, from the noise and the model's tolerance; NaN if the size is exact, or there is none. */
    public double sizeStd() {
        return episode.cause().deviation();
    }

    /** The ids of the branches on one section of a split bus, or of the buses of an unexplained cluster, separated by spaces; a clock's drift in words; or empty. */
    public String detail() {
        return new Words(grid, devices).detail(episode.cause());
    }

    /** Whether {@code StateEstimator.corrected} applies it: it is not ambiguous, the rest of its neighbourhood then fits, and no bus becomes unobservable. */
    public boolean applied() {
        return episode.applied();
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
        Words words = new Words(grid, devices);
        Cause cause = episode.cause();
        List<String> others = episode.rivals().stream()
                .limit(3)
                .map(rival -> words.clause(
                        rival,
                        cause.kind().isOfMeter() && rival.kind().isOfMeter() && rival.subject() == cause.subject()))
                .toList();
        int more = episode.rivals().size() - others.size();
        return words.clause(cause.at(episode.last()), false)
                + (cause.rate() == 0 ? "" : " at last, and " + detail())
                + (others.isEmpty()
                        ? ""
                        : (cause.kind() == Cause.Kind.UNEXPLAINED ? "; perhaps " : ", or else ")
                                + String.join(", or ", others))
                + (more > 0 ? ", or one of " + more + " more" : "");
    }
}
