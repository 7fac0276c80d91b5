package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Dropouts, cancellation and threads, as an embedding program meets them. */
class SharingTest {
    private final Scene scene = Scene.phasors("ieee300", 0.02);

    @ParameterizedTest
    @CsvSource({"WLS,5", "WLS,25", "WLS,150", "HUBER,5", "HUBER,150"})
    void dropoutsGiveTheAnswersOfRemovingThoseRows(Method method, int missing) {
        Settings settings = Settings.defaults().withMethod(method).withTolerance(1e-8);
        List<double[]> frames = scene.frames(19);
        Random random = new Random(missing);
        frames.forEach(z -> random.ints(missing, 0, z.length)
                .forEach(i -> Arrays.fill(z, i, i % 2 == 0 ? i + 2 : i + 1, Double.NaN)));
        List<GridEstimate> found = Scene.batch(scene.builder(settings).prepare(), frames);
        for (int k = 0; k < frames.size(); k++) {
            double[] z = frames.get(k);
            int[] kept = Ints.where(z.length, i -> !Double.isNaN(z[i]));
            GridEstimate expected = StateEstimator.builder(
                            scene.network(),
                            Arrays.stream(kept).mapToObj(scene.meters()::get).toList())
                    .settings(settings)
                    .prepare()
                    .estimate(Doubles.select(z, kept));
            assertEquals(expected.status(), found.get(k).status());
            assertEquals(expected.unobservableBuses(), found.get(k).unobservableBuses());
            assertEquals(expected.degreesOfFreedom(), found.get(k).degreesOfFreedom());
            assertEquals(1, found.get(k).objective() / expected.objective(), 2e-6);
            if (method == Method.WLS) {
                assertArrayEquals(expected.voltages(), found.get(k).voltages(), 1e-8);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 4})
    void aPreparedEstimatorIsSafeToShare(int areas) {
        for (Scene any : List.of(scene, Scene.scada(GridFiles.builtIn("ieee118"), 0.02))) {
            StateEstimator.Builder builder = any.builder(PhasorReferenceTest.WLS);
            StateEstimator shared = (areas == 0 ? builder : builder.areas(Areas.cut(any.network(), areas))).prepare();
            List<double[]> frames = any.frames(24);
            List<double[]> inTurn =
                    frames.stream().map(z -> shared.estimate(z).voltages()).toList();
            ExecutorService threads = Executors.newFixedThreadPool(6);
            List<CompletableFuture<double[]>> atOnce = frames.stream()
                    .map(z -> CompletableFuture.supplyAsync(
                            () -> shared.estimate(z).voltages(), threads))
                    .toList();
            threads.shutdown();
            IntStream.range(0, 24)
                    .forEach(k -> assertArrayEquals(inTurn.get(k), atOnce.get(k).join(), areas == 0 ? 0 : 1e-5));
        }
    }

    @ParameterizedTest
    @CsvSource({"1,0", "3,0", "3,4"})
    void anInterruptCancelsACallAndLeavesNoThread(int threads, int areas) {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        StateEstimator.Builder builder = scene.builder(Settings.defaults().withThreads(threads));
        StateEstimator estimator = (areas == 0 ? builder : builder.areas(Areas.cut(scene.network(), areas))).prepare();
        Iterator<double[]> endless =
                Stream.generate(scene.simulation()::nextFrame).iterator();
        assertThrows(
                CancellationException.class,
                () -> estimator.estimate(
                        endless, estimate -> Thread.currentThread().interrupt()));
        assertTrue(Thread.interrupted());
        assertEquals(
                Status.OK, estimator.estimate(scene.simulation().nextFrame()).status());
        assertEquals(
                List.of(),
                Thread.getAllStackTraces().keySet().stream()
                        .filter(t -> t.getName().startsWith("tieline") && !before.contains(t))
                        .toList());
    }
}
