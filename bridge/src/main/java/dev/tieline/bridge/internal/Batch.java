package dev.tieline.bridge.internal;

import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import dev.tieline.grid.Meter;
import dev.tieline.grid.StateEstimator;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The passes of an estimator over some frames. */
public final class Batch {
    private final Layout layout;
    private final Rows frames;

    public Batch(Layout layout, Rows frames) {
        this.layout = layout;
        this.frames = frames;
    }

    /** Reviews the first frame that has readings for the classic mistakes. */
    public void review(StateEstimator estimator, Texts warnings) {
        int meters = layout.measurements.meters().size();
        IntStream.range(0, frames.count())
                .mapToObj(this::frame)
                .filter(frame -> Arrays.stream(frame, 0, meters).anyMatch(Double::isFinite))
                .findFirst()
                .ifPresent(frame -> estimator.warnings(frame).forEach(warnings));
    }

    private double[] frame(int row) {
        return layout.frame(frames.get(row));
    }

    /** Starts a pass, for the results or a diagnosis or both. */
    public Job start(StateEstimator estimator, @Nullable Results results, @Nullable Diagnosis diagnosis) {
        return new Job(count -> {
            estimator.estimate(IntStream.range(0, frames.count()).iterator(), this::frame, (row, estimate) -> {
                if (results != null) {
                    results.add(estimate);
                }
                if (diagnosis != null) {
                    diagnosis.add(row.toString(), estimate);
                }
                count.run();
            });
            if (diagnosis != null) {
                diagnosis.findings();
            }
        });
    }

    /** What a finding's size must be divided by: a stuck value is given in its meter's own unit. */
    public double unitOf(Finding finding) {
        List<Meter> meters = layout.measurements.meters();
        return IntStream.range(0, finding.cause().equals("meter_stuck") ? meters.size() : 0)
                .filter(place -> meters.get(place).id().equals(finding.subject()))
                .mapToDouble(layout.measurements::unitFactor)
                .findFirst()
                .orElse(1);
    }
}
