package dev.tieline.distributed;

import dev.tieline.distributed.internal.batch.AreaRun;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.grid.GridEstimate;
import dev.tieline.io.Frame;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Estimates one area's frames together with the other areas, which do the same elsewhere. Start from {@link #of} and change it
 * with the {@code with} methods. Immutable.
 */
public final class AreaEstimator {
    private static final Duration LONGEST_TIMEOUT = Duration.ofDays(365);

    private final ControlArea area;
    private final Settings settings;
    private final int[] zeroInjection;
    private final Duration timeout;
    private final Consumer<String> warnings;
    private final List<String> finished;

    private AreaEstimator(
            ControlArea area,
            Settings settings,
            int[] zeroInjection,
            Duration timeout,
            Consumer<String> warnings,
            List<String> finished) {
        this.finished = finished;
        this.area = area;
        this.settings = settings;
        this.zeroInjection = zeroInjection;
        this.timeout = timeout;
        this.warnings = warnings;
    }

    /** With the default settings, no zero injections and a timeout of a minute. */
    public static AreaEstimator of(ControlArea area) {
        return new AreaEstimator(
                area, Settings.defaults(), new int[0], Duration.ofMinutes(1), warning -> {}, List.of());
    }

    /** The method, Huber's or least squares, and lambda, the tolerance and the iteration limit must be the same in all areas. */
    public AreaEstimator withSettings(Settings value) {
        if ((value.method() != Method.HUBER && value.method() != Method.WLS)
                || value.solver().orElse(Solver.ADMM) != Solver.ADMM) {
            throw new IllegalArgumentException("an area's method is wls or huber, and its solver is admm");
        }
        return new AreaEstimator(area, value, zeroInjection, timeout, warnings, finished);
    }

    /** Holds the injection of some of the area's own buses at exactly zero. */
    public AreaEstimator withZeroInjection(int... buses) {
        Arrays.stream(buses).forEach(bus -> Objects.checkIndex(bus, area.ownBuses()));
        return new AreaEstimator(area, settings, buses.clone(), timeout, warnings, finished);
    }

    /** How long to wait for another area to start, to answer or to return, before going on without it. */
    public AreaEstimator withTimeout(Duration value) {
        if (value.isNegative() || value.isZero() || value.compareTo(LONGEST_TIMEOUT) > 0) {
            throw new IllegalArgumentException("the timeout must be positive, and at most a year");
        }
        return new AreaEstimator(area, settings, zeroInjection, value, warnings, finished);
    }

    /** Where to say, on the calling thread, that an area is unreachable, has joined or was refused, and what was set aside. */
    public AreaEstimator withWarnings(Consumer<String> sink) {
        return new AreaEstimator(area, settings, zeroInjection, timeout, sink, finished);
    }

    /** Goes on from an earlier run, whose sink got the frames with these labels, in this order. They are not estimated again. */
    public AreaEstimator withFinished(List<String> labels) {
        return new AreaEstimator(area, settings, zeroInjection, timeout, warnings, List.copyOf(labels));
    }

    /**
     * Listens, meets the others, and estimates until all have done all their frames. Frames are matched by label, or by its time. The sink gets
     * each once, on the calling thread, and also those that only other areas have. An estimate is over {@link ControlArea#network},
     * its objective and chi-square are those of all areas that took part, and it has the note {@code alone} if some did not.
     *
     * @param frames such as {@link ControlArea#frames}; they are gone through twice, first for their labels
     * @return what this area sent: {@code message_rounds}, {@code messages} and {@code message_bytes}; and {@code frames_lacking}, which some area had no readings for. More names may be added
     * @throws dev.tieline.io.InputException if it cannot listen, or if at the start another area differs in its settings or tie lines
     */
    public Map<String, Long> estimate(Iterable<Frame> frames, BiConsumer<? super Frame, ? super GridEstimate> sink) {
        return new AreaRun(area.folder(), settings, zeroInjection, timeout, warnings, sink).estimate(frames, finished);
    }
}
