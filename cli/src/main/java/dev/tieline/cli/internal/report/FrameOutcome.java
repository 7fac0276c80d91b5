package dev.tieline.cli.internal.report;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Bus;
import dev.tieline.grid.GridEstimate;
import java.util.List;

/** What a {@link Summary} takes of a frame. */
public record FrameOutcome(
        String label,
        Status status,
        List<String> notes,
        double pValue,
        int iterations,
        List<String> unobservable,
        List<BadReading> bad) {
    public static FrameOutcome of(String label, GridEstimate estimate) {
        return new FrameOutcome(
                label,
                estimate.status(),
                estimate.notes(),
                estimate.pValue(),
                estimate.iterations(),
                estimate.status() == Status.OK
                        ? List.of()
                        : estimate.unobservableBuses().stream().map(Bus::id).toList(),
                estimate.badReadings());
    }
}
