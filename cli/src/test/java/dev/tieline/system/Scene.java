package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.GridFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A built-in grid with simulated meters. */
public record Scene(Network network, Simulation simulation) {
    public static Scene phasors(Network network, double badShare) {
        Topology topology = new Topology(network);
        return new Scene(
                network, new Simulation(topology, topology.caseState(), Placement.phasors(topology, 1), badShare, 1));
    }

    public static Scene phasors(String grid, double badShare) {
        return phasors(GridFiles.builtIn(grid), badShare);
    }

    public List<Meter> meters() {
        return simulation.meters();
    }

    public StateEstimator.Builder builder(Settings settings) {
        return StateEstimator.builder(network, meters()).settings(settings);
    }

    public List<double[]> frames(int count) {
        return Stream.generate(simulation::nextFrame).limit(count).toList();
    }

    public static List<GridEstimate> batch(StateEstimator estimator, List<double[]> frames) {
        List<GridEstimate> results = new ArrayList<>();
        estimator.estimate(frames.iterator(), results::add);
        assertEquals(frames.size(), results.size());
        return results;
    }

    public static Scene scada(Network network, double badShare) {
        Topology topology = new Topology(network);
        return measured(network, Placement.scada(topology), badShare);
    }

    /** The ways that an estimator's frames have taken, with their counts. */
    public static Map<String, Long> ways(StateEstimator estimator) {
        return estimator.statistics().entrySet().stream()
                .filter(count -> count.getKey().startsWith("frames_") && count.getValue() > 0)
                .collect(Collectors.toMap(count -> count.getKey().substring("frames_".length()), Map.Entry::getValue));
    }

    /** With the power flow as the truth. */
    public static Scene measured(Network network, List<Meter> meters, double badShare) {
        Topology topology = new Topology(network);
        return new Scene(
                network,
                new Simulation(topology, new PowerFlow(topology).solve(bus -> 1).orElseThrow(), meters, badShare, 1));
    }
}
