package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.Tracker;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.io.GridFiles;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** On field data, Huber's objective is as near its minimum as the tolerance says. A tracker takes the same steps on every processor. */
class StatedGapTest {
    private static double[] objectives(Network network, FieldJob job, Settings settings) {
        Tracker tracker = StateEstimator.builder(network, job.meters())
                .zeroInjection(network.passiveBuses())
                .settings(settings)
                .tracker();
        return Arrays.stream(job.frames())
                .mapToDouble(frame -> {
                    tracker.update(frame, new double[2 * network.buses().size()], new boolean[frame.length]);
                    return tracker.details().objective();
                })
                .toArray();
    }

    private static void assertWithinTheGap(Network network, FieldJob.Kind kind, int frames) {
        FieldJob job = FieldJob.of(network, kind, frames, 1).orElseThrow();
        double[] least = objectives(network, job, Settings.defaults().withTolerance(1e-9));
        double[] found = objectives(network, job, Settings.defaults());
        for (int k = 0; k < frames; k++) {
            assertTrue(found[k] <= least[k] * (1 + 1e-4), "frame " + k + ": " + found[k] + " beside " + least[k]);
        }
    }

    @Test
    void aSpikeSlidesAllTheWayToTheReadingThatCostsLess() {
        assertWithinTheGap(
                GridFiles.read(Reference.shared().resolve("grids/case_ACTIVSg2000.m")), FieldJob.Kind.MIXED, 64);
    }

    @Test
    void aMissingAngleDoesNotHoldItsBusBack() {
        assertWithinTheGap(GridFiles.builtIn("ieee118"), FieldJob.Kind.PMU, 500);
    }
}
