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
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Interconnections;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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
            // Huber stops on its objective, and its states agree to a share of the voltmeters' sigma of 0.01.
            assertEquals(
                    0,
                    Reference.distance(single.voltages(), one.get(k).voltages()),
                    method == Method.HUBER ? 2e-3 : 1e-5);
        }
    }

    /** A frame of so many rows is itself split among the threads: its rows into parts, and its factor into subtrees. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void threadsThatShareOneFrameChangeNoBit(boolean scada) {
        Network network = Interconnections.tile(GridFiles.builtIn("ieee118"), 8, 8, 2);
        Topology topology = new Topology(network);
        List<Meter> meters = scada ? Placement.scada(topology) : Placement.phasors(topology, 1);
        assertTrue(meters.size() >= Workers.LEAST_SHARED_ROWS, meters.size() + " rows");
        Scene scene = new Scene(network, new Simulation(topology, topology.caseState(), meters, 0.01, 1));
        double[] frame = scene.frames(1).get(0);
        GridEstimate one =
                scene.builder(Settings.defaults().withThreads(1)).prepare().estimate(frame);
        GridEstimate three =
                scene.builder(Settings.defaults().withThreads(3)).prepare().estimate(frame);
        assertEquals(Status.OK, one.status());
        assertArrayEquals(one.voltages(), three.voltages());
        assertEquals(one.objective(), three.objective());
    }
}
