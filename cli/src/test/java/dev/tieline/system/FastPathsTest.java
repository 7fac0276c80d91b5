package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.VoltageLimit;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A batch shares factors between frames; each frame's answer must be the one that it has alone. */
class FastPathsTest {
    private static final Network NETWORK = GridFiles.builtIn("ieee118");
    private static final Topology TOPOLOGY = new Topology(NETWORK);

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void scadaFramesThroughAKeptGainReachTheExactMinimum(boolean withPhasors) {
        List<Meter> meters = new ArrayList<>(Placement.scada(TOPOLOGY));
        meters.removeIf(meter -> meter.type() == MeterType.Q && meter.branch() % 7 == 3);
        if (withPhasors) {
            meters.addAll(Placement.phasors(TOPOLOGY, 1));
            meters.addAll(List.of(Meter.atBus("a", MeterType.VA, 5, 0.1), new Meter("b", MeterType.IM, 0, 0, 0.01)));
        }
        PowerFlow flow = new PowerFlow(TOPOLOGY);
        List<double[]> frames = new ArrayList<>();
        for (int k = 0; k < 30; k++) {
            double load = k == 20 ? 0.2 : 1 + 0.004 * k;
            frames.add(new Simulation(TOPOLOGY, flow.solve(bus -> load).orElseThrow(), meters, 0.01, k).nextFrame());
        }
        frames.get(11)[4] = Double.NaN;
        Arrays.fill(frames.get(25), Double.NaN);
        Settings settings = Settings.defaults().withMethod(Method.WLS);
        List<GridEstimate> batch = Scene.batch(
                StateEstimator.builder(NETWORK, meters).settings(settings).prepare(), frames);
        // With a constraint, even an idle one, every step is a full one.
        StateEstimator alone = StateEstimator.builder(NETWORK, meters)
                .settings(settings.withTolerance(1e-10))
                .limits(List.of(new VoltageLimit(0, 0.1, 9)))
                .prepare();
        for (int k = 0; k < frames.size(); k++) {
            GridEstimate expected = alone.estimate(frames.get(k));
            assertEquals(expected.status(), batch.get(k).status());
            assertArrayEquals(expected.voltages(), batch.get(k).voltages(), 1e-6);
            assertEquals(expected.objective(), batch.get(k).objective(), 1e-3);
            assertEquals(expected.degreesOfFreedom(), batch.get(k).degreesOfFreedom());
            assertEquals(
                    expected.badReadings().stream().map(BadReading::index).toList(),
                    batch.get(k).badReadings().stream().map(BadReading::index).toList());
        }
    }

    @Test
    void leastAbsoluteValueDoesNotCycleOnScada() {
        Simulation simulation = new Simulation(
                TOPOLOGY, PowerFlow.operatingPoint(TOPOLOGY, warning -> {}), Placement.scada(TOPOLOGY), 0, 1);
        StateEstimator estimator = StateEstimator.builder(NETWORK, simulation.meters())
                .settings(Settings.defaults().withMethod(Method.LAV))
                .prepare();
        Scene.batch(estimator, Stream.generate(simulation::nextFrame).limit(100).toList())
                .forEach(estimate -> assertEquals(Status.OK, estimate.status()));
    }

    @Test
    void huberFramesWithTheirOwnOutliersAndGapsReachTheirOptima() {
        List<Meter> meters = Placement.phasors(TOPOLOGY, 1);
        List<double[]> frames = new ArrayList<>();
        for (int k = 0; k < 21; k++) {
            double[] frame = new Simulation(TOPOLOGY, TOPOLOGY.caseState(), meters, 0.1, k / 3).nextFrame();
            new Random(k).ints(k % 5 * 4, 0, frame.length).forEach(i -> frame[i] = Double.NaN);
            frames.add(frame);
        }
        List<GridEstimate> batch = Scene.batch(StateEstimator.prepare(NETWORK, meters), frames);
        // Areas share no linear algebra with the central solver.
        StateEstimator other = StateEstimator.builder(NETWORK, meters)
                .areas(Areas.cut(NETWORK, 2))
                .settings(Settings.defaults().withTolerance(1e-8))
                .prepare();
        for (int k = 0; k < frames.size(); k++) {
            GridEstimate expected = other.estimate(frames.get(k));
            assertEquals(expected.status(), batch.get(k).status());
            assertEquals(1, batch.get(k).objective() / expected.objective(), 1e-4);
        }
    }

    @Test
    void cleanHuberFramesAreThresholdedToTheirOptima() {
        Scene scene = Scene.phasors(NETWORK, 0);
        List<double[]> frames = scene.frames(20);
        frames.get(3)[5] = Double.NaN;
        List<GridEstimate> found =
                Scene.batch(scene.builder(Settings.defaults()).prepare(), frames);
        StateEstimator other = scene.builder(Settings.defaults().withTolerance(1e-9))
                .areas(Areas.cut(NETWORK, 2))
                .prepare();
        for (int k = 0; k < frames.size(); k++) {
            assertEquals(
                    1, found.get(k).objective() / other.estimate(frames.get(k)).objective(), 1e-4);
        }
    }

    @Test
    void aGapAfterWholeFramesIsNoticed() {
        Scene scene = Scene.phasors(NETWORK, 0);
        List<double[]> frames = scene.frames(30);
        frames.get(17)[5] = Double.NaN;
        Arrays.fill(frames.get(26), 0, 100, Double.NaN);
        Settings settings = Settings.defaults().withMethod(Method.WLS).withThreads(1);
        List<GridEstimate> found = Scene.batch(scene.builder(settings).prepare(), frames);
        for (int k = 0; k < frames.size(); k++) {
            GridEstimate alone = scene.builder(settings).prepare().estimate(frames.get(k));
            assertEquals(alone.degreesOfFreedom(), found.get(k).degreesOfFreedom());
            assertArrayEquals(alone.voltages(), found.get(k).voltages(), 1e-9);
        }
    }

    @Test
    void zeroInjectionsLeavePhasorsTheirComplexFactor() {
        Scene scene = Scene.phasors("ieee300", 0);
        Topology topology = new Topology(scene.network());
        BitSet passive = new BitSet();
        Arrays.stream(scene.network().passiveBuses()).forEach(passive::set);
        GridModel model = new Preparation(
                        topology,
                        scene.meters(),
                        new ModelOptions(passive, List.of(), Map.of(), false, false),
                        SolverContext.central(Settings.defaults()),
                        false)
                .model();
        assertTrue(model.equations.rows().h().isComplex());
    }
}
