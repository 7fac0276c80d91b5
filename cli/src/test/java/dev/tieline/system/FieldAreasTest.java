package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** By areas, field data and zero injections converge wherever they do centrally. */
class FieldAreasTest {
    @ParameterizedTest
    @CsvSource({"areas-stalled-at-optimum, 5746.11366", "areas-not-converged, 3916.960"})
    void firmRowsComeToHoldAtTheOptimum(String name, double objective) {
        Path folder = Reference.shared().resolve("cases").resolve(name);
        Assumptions.assumeTrue(Files.isDirectory(folder), "the shared folder no longer has this case");
        Network network = GridFiles.read(folder.resolve("grid.m"));
        Measurements measurements = Measurements.read(folder.resolve("measurements.csv"), network);
        StateEstimator.Builder builder = builder(network, measurements.meters(), Method.WLS);
        for (StateEstimator estimator :
                List.of(builder.prepare(), builder.areas(Areas.cut(network, 4)).prepare())) {
            GridEstimate estimate = estimator.estimate(measurements.values());
            assertEquals(Status.OK, estimate.status());
            assertEquals(objective, estimate.objective(), 1e-3);
        }
    }

    private static StateEstimator.Builder builder(Network network, List<Meter> meters, Method method) {
        return StateEstimator.builder(network, meters)
                .zeroInjection(network.passiveBuses())
                .settings(Settings.defaults().withMethod(method));
    }

    private static void assertAsCentral(Network network, FieldJob.Kind kind, Method method, int frames) {
        assertAsCentral(network, FieldJob.of(network, kind, frames, 1).orElseThrow(), method);
    }

    private static void assertAsCentral(Network network, FieldJob job, Method method) {
        StateEstimator.Builder builder = builder(network, job.meters(), method);
        StateEstimator central = builder.prepare();
        StateEstimator byAreas = builder.areas(Areas.cut(network, 4)).prepare();
        for (double[] frame : job.frames()) {
            GridEstimate expected = central.estimate(frame);
            GridEstimate found = byAreas.estimate(frame);
            assertNotEquals(Status.NOT_CONVERGED, expected.status());
            assertEquals(expected.status(), found.status(), found.notes().toString());
            assertEquals(1, found.objective() / expected.objective(), 1e-4);
        }
    }

    @ParameterizedTest
    @EnumSource
    void eachJobGivesTheCentralObjective(FieldJob.Kind kind) {
        for (Method method : List.of(Method.WLS, Method.HUBER)) {
            assertAsCentral(GridFiles.builtIn("ieee118"), kind, method, 6);
        }
    }

    /** What is left of that area is its zero injections, which tie buses that nobody reads to those that its neighbours do. */
    @ParameterizedTest
    @EnumSource
    void anAreaWithoutReadingsDoesNotHoldBackItsNeighbours(FieldJob.Kind kind) {
        Network network = GridFiles.builtIn("ieee118");
        Areas areas = Areas.cut(network, 4);
        FieldJob job = FieldJob.of(network, kind, 4, 1).orElseThrow();
        for (int m = 0; m < job.meters().size(); m++) {
            job.frames()[areas.areaOf(job.meters().get(m).bus())][m] = Double.NaN;
        }
        for (Method method : List.of(Method.WLS, Method.HUBER)) {
            assertAsCentral(network, job, method);
        }
    }

    @Test
    void zeroInjectionsBesideCurrentsOnShortBranchesLeaveEnoughDigits() {
        Network network = GridFiles.read(Reference.shared().resolve("grids/case89pegase.m"));
        assertAsCentral(network, FieldJob.Kind.PMU, Method.HUBER, 12);
    }

    @Test
    void weakAndUnobservableBusesDoNotHoldBackTheRest() {
        assertAsCentral(
                GridFiles.read(Reference.shared().resolve("grids/case_ACTIVSg2000.m")),
                FieldJob.Kind.SPARSE,
                Method.HUBER,
                4);
    }
}
