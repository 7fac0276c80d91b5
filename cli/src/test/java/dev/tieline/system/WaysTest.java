package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.Tracker;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each kind of job takes the way that docs/solver.md gives it, so that a fast one cannot die unseen. */
class WaysTest {
    private static final int FRAMES = 41;

    private static StateEstimator.Builder field(Network network, FieldJob job, Method method) {
        return StateEstimator.builder(network, job.meters())
                .zeroInjection(network.passiveBuses())
                .settings(Settings.defaults().withMethod(method));
    }

    private static double medianError(List<GridEstimate> found, FieldJob job) {
        return Doubles.quantile(
                IntStream.range(0, found.size())
                        .boxed()
                        .flatMapToDouble(k ->
                                Arrays.stream(Simulation.distances(found.get(k).voltages(), job.voltages()[k])))
                        .filter(Double::isFinite),
                0.5,
                Double.NaN);
    }

    @ParameterizedTest
    @CsvSource({
        "false,WLS,direct",
        "false,HUBER,lanes",
        "false,LAV,lanes",
        "true,WLS,constant_gain",
        "true,HUBER,lanes",
        "true,LNR,lanes"
    })
    void labData(boolean scada, Method method, String way) {
        Network network = GridFiles.builtIn("ieee118");
        Scene scene = scada ? Scene.scada(network, 0.01) : Scene.phasors(network, 0.01);
        StateEstimator estimator =
                scene.builder(Settings.defaults().withMethod(method)).prepare();
        Scene.batch(estimator, scene.frames(FRAMES));
        assertEquals(Map.of(way, (long) FRAMES), Scene.ways(estimator));
    }

    @ParameterizedTest
    @EnumSource(FieldJob.Kind.class)
    void fieldDataStaysInLanesWithItsZeroInjectionsMet(FieldJob.Kind kind) {
        Network network = GridFiles.builtIn("ieee300");
        FieldJob job = FieldJob.of(network, kind, FRAMES, 1).orElseThrow();
        StateEstimator estimator = field(network, job, Method.HUBER).prepare();
        List<GridEstimate> found = Scene.batch(estimator, List.of(job.frames()));
        assertEquals(Map.of("lanes", (long) FRAMES), Scene.ways(estimator));
        assertTrue(found.stream().mapToInt(GridEstimate::iterations).average().orElseThrow() < 11);
        assertTrue(
                medianError(found, job) < (kind == FieldJob.Kind.PMU ? 1e-3 : 6e-3),
                "error " + medianError(found, job));
        for (GridEstimate estimate : found) {
            assertNotEquals(Status.NOT_CONVERGED, estimate.status());
            assertTrue(estimate.chiSquare() > estimate.degreesOfFreedom());
            assertEquals(
                    0,
                    Arrays.stream(network.passiveBuses())
                            .mapToDouble(bus -> estimate.injection(bus).abs())
                            .filter(Double::isFinite)
                            .max()
                            .orElseThrow(),
                    1e-6);
        }
    }

    @ParameterizedTest
    @EnumSource(FieldJob.Kind.class)
    void aTrackerAndAreasReachTheBatchsObjective(FieldJob.Kind kind) {
        Network network = GridFiles.builtIn("ieee118");
        FieldJob job = FieldJob.of(network, kind, 12, 2).orElseThrow();
        StateEstimator.Builder builder = field(network, job, Method.HUBER);
        List<GridEstimate> batch = Scene.batch(builder.prepare(), List.of(job.frames()));
        Tracker tracker = builder.tracker();
        List<GridEstimate> byAreas =
                Scene.batch(builder.areas(Areas.cut(network, 3)).prepare(), List.of(job.frames()));
        for (int k = 0; k < batch.size(); k++) {
            tracker.update(
                    job.frames()[k],
                    new double[2 * network.buses().size()],
                    new boolean[job.meters().size()]);
            for (GridEstimate other : List.of(tracker.details(), byAreas.get(k))) {
                assertEquals(batch.get(k).status(), other.status());
                assertEquals(1, other.objective() / batch.get(k).objective(), 1e-3);
            }
        }
    }

    @Test
    void aWildReadingThatIsRejectedRepeatsNoFrame() {
        Scene scene = Scene.scada(GridFiles.builtIn("ieee118"), 0);
        List<double[]> frames = scene.frames(FRAMES);
        IntStream.range(0, FRAMES).forEach(k -> frames.get(k)[13 * k] = 1e4);
        StateEstimator estimator = scene.builder(Settings.defaults()).prepare();
        Scene.batch(estimator, frames).forEach(estimate -> assertEquals(List.of(), estimate.notes()));
        assertEquals(Map.of("lanes", (long) FRAMES), Scene.ways(estimator));
    }

    @Test
    void aFrameThatLanesCannotTakeIsCounted() {
        Network network = Network.of(
                100, List.of(Bus.of("a", 110), Bus.of("b", 110)), List.of(Branch.line("ab", 0, 1, 0, 2e-6, 0)));
        List<Meter> meters = List.of(
                Meter.atBus("a", MeterType.V_RE, 0, 10),
                Meter.atBus("b", MeterType.V_IM, 0, 10),
                new Meter("c", MeterType.I_RE, 0, 0, 0.02),
                new Meter("d", MeterType.I_IM, 0, 0, 0.02));
        StateEstimator estimator = StateEstimator.prepare(network, meters);
        assertArrayEquals(
                new double[] {1, 0, 1, -2e-6},
                estimator.estimate(new double[] {1, 0, 1, 0}).voltages(),
                1e-8);
        assertEquals(Map.of("careful", 1L), Scene.ways(estimator));
    }
}
