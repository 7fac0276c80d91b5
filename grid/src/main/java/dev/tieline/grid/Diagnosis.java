package dev.tieline.grid;

import dev.tieline.grid.internal.causes.CauseSearch;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.MeteredGrid;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Looks for the causes of a batch's bad readings, in bounded memory. Get one from {@code StateEstimator.diagnosis()}, give it
 * each estimate in order, and then ask for the findings. It has one owner, and works on that thread.
 */
public final class Diagnosis {
    private final MeteredGrid grid;
    private final Devices devices;
    private final CauseSearch search;
    private @Nullable List<Finding> findings;

    Diagnosis(MeteredGrid grid, Devices devices) {
        this.grid = grid;
        this.devices = devices;
        search = new CauseSearch(grid, devices);
    }

    /** Takes the next frame's estimate, and keeps none of its arrays. */
    public void add(String label, GridEstimate estimate) {
        if (findings != null) {
            throw new IllegalStateException("the batch has ended: start another diagnosis");
        }
        if (!estimate.network().hasElementsOf(grid.network())
                || estimate.model.readings() != grid.meters().size()) {
            throw new IllegalArgumentException("the estimate is not of this diagnosis's estimator");
        }
        search.add(label, estimate.model, estimate.estimate.state(), estimate.readings);
    }

    /** Ends the batch, and returns the findings, the most significant first. */
    public List<Finding> findings() {
        if (findings == null) {
            findings = search.finish().stream()
                    .map(episode -> new Finding(episode, grid, devices))
                    .toList();
        }
        return findings;
    }
}
