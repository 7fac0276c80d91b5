package dev.tieline.grid;

import dev.tieline.grid.internal.causes.CauseSearch;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.Episode;
import dev.tieline.grid.internal.causes.MeteredGrid;
import dev.tieline.grid.internal.model.Sensitivity;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Looks for the causes of a batch's bad readings, in bounded memory. Get one from {@code StateEstimator.diagnosis()}, give it
 * each estimate in order, and then ask for the findings. It has one owner, and works on that thread.
 */
public final class Diagnosis {
    /** The share by which any branch's resistance, reactance and charging may be off without being a finding, unless another is given. */
    public static final double MODEL_TOLERANCE = Sensitivity.USUAL_TOLERANCE;

    private final MeteredGrid grid;
    private final Devices devices;
    private final CauseSearch search;
    private @Nullable List<Finding> findings;

    Diagnosis(MeteredGrid grid, Devices devices, double tolerance) {
        this.grid = grid;
        this.devices = devices;
        search = new CauseSearch(grid, devices, tolerance);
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
            findings = worded(search.finish());
        }
        return findings;
    }

    /** The findings as of the last search, for a batch that goes on. There is one every 48 frames or sooner, and later ones may revise them. */
    public List<Finding> findingsSoFar() {
        return findings != null ? findings : worded(search.episodes());
    }

    private List<Finding> worded(List<Episode> episodes) {
        return episodes.stream()
                .map(episode -> new Finding(episode, grid, devices))
                .toList();
    }

    /** Ends the batch, and says what is wrong with it as a whole, which a reader should know before any finding: sigmas that are too small, or a model that fits badly everywhere. */
    public List<String> warnings() {
        findings();
        return warningsSoFar();
    }

    /** The same for a batch that goes on. */
    public List<String> warningsSoFar() {
        List<String> warnings = new ArrayList<>();
        if (search.noise() > 1) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "The sigmas are too small: the readings scatter %.1f times as much or more, and the findings allow for that. Raise the sigmas.",
                    search.noise()));
        }
        if (search.fitsBadly()) {
            warnings.add(
                    "The model fits badly everywhere, so the findings are doubtful, and only breakers and signs are corrected."
                            + " Check the grid's taps, shifts and impedances and the meters' units, or raise the model's tolerance.");
        }
        return warnings;
    }
}
