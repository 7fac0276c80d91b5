package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Solver;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BatchTest {
    @ParameterizedTest
    @CsvSource({"WLS,CENTRAL", "HUBER,CENTRAL", "WLS,ADMM", "HUBER,ADMM", "WLS,ADMM_CLASSIC", "HUBER,ADMM_CLASSIC"})
    void threadsChangeNoBitAndOrderNoAnswer(Method method, Solver solver) {
        Scene scene = Scene.phasors(solver == Solver.ADMM_CLASSIC ? "ieee14" : "ieee118", 0.05);
        Areas areas = Areas.of(IntStream.range(0, scene.network().buses().size())
                .mapToObj(bus -> "" + 3 * bus / scene.network().buses().size())
                .toList());
        Settings settings = Settings.defaults().withMethod(method).withSolver(solver);
        List<double[]> frames = scene.frames(43);
        frames.get(11)[0] = Double.NaN;
        StateEstimator alone =
                scene.builder(settings.withThreads(1)).areas(areas).prepare();
        List<GridEstimate> one = Scene.batch(alone, frames);
        List<GridEstimate> many =
                Scene.batch(scene.builder(settings.withThreads(5)).areas(areas).prepare(), frames);
        for (int k = frames.size() - 1; k >= 0; k--) {
            assertEquals(Status.OK, one.get(k).status());
            assertArrayEquals(one.get(k).voltages(), many.get(k).voltages());
            assertEquals(one.get(k).badReadings(), many.get(k).badReadings());
            GridEstimate single = alone.estimate(frames.get(k));
            assertEquals(1, single.objective() / one.get(k).objective(), 1e-4);
            assertTrue(method == Method.HUBER
                    || Reference.distance(single.voltages(), one.get(k).voltages()) < 1e-5);
        }
    }
}
