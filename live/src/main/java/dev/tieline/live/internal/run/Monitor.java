package dev.tieline.live.internal.run;

import dev.tieline.estimator.Status;
import dev.tieline.io.Measurements;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.files.Ledger;
import dev.tieline.live.internal.net.Endpoint;
import dev.tieline.live.internal.net.Health;
import dev.tieline.live.internal.solving.Diagnoser;
import dev.tieline.live.internal.solving.Solved;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All that a run tells of itself. Any thread may read it at any time. */
public final class Monitor {

    public final Measurements measurements;
    public final List<Health> streams;
    public final Warnings warnings;
    public final Ledger skipped = new Ledger();

    /** From a frame's last byte to its result, and of that the tracker's own part. */
    public final Durations latency = new Durations();

    public final Durations tracking = new Durations();

    /** The frames that the diagnosis did not keep up with. */
    final LongAdder undiagnosed = new LongAdder();

    private final Map<Status, Long> statuses = new EnumMap<>(Status.class);

    private volatile @Nullable Solved latest;
    private volatile long latestSince;
    volatile @Nullable Diagnoser diagnoser;
    volatile LongSupplier unserved = () -> 0;

    public Monitor(Measurements measurements, List<Endpoint> endpoints, Warnings warnings) {
        this.measurements = measurements;
        this.warnings = warnings;
        streams = endpoints.stream().map(Health::new).toList();
    }

    void show(Solved solved) {
        latestSince = Times.elapsed();
        latest = solved;
    }

    synchronized void count(Solved solved) {
        statuses.merge(solved.estimate().status(), 1L, Long::sum);
        latency.add(solved.latency());
        tracking.add(solved.tracking());
    }

    public Optional<Solved> latest() {
        return Optional.ofNullable(latest);
    }

    /** The seconds since the latest result was made. */
    public double age() {
        return (Times.elapsed() - latestSince) / (double) Times.SECOND;
    }

    /** Empty without a diagnosis. */
    public Optional<Diagnoser.Causes> causes() {
        return Optional.ofNullable(diagnoser).map(Diagnoser::causes);
    }

    public synchronized long count(Status status) {
        return statuses.getOrDefault(status, 0L);
    }

    public long estimated() {
        return Stream.of(Status.values()).mapToLong(this::count).sum();
    }

    public long undiagnosed() {
        return undiagnosed.sum();
    }

    /** The messages that readers of the served streams missed. */
    public long unserved() {
        return unserved.getAsLong();
    }
}
