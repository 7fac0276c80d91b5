package dev.tieline.bench;

import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.LoadWalk;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;

/** Power flows of a grid whose loads each move by 1% (one sigma) a frame and drift back slowly. The generators follow the total. */
final class MovingLoad {
    private static final int STATES = 128;

    final Network network;
    private final Topology topology;
    private final double[][] states = new double[STATES][];

    /** Which meters read 1.2 times their value. */
    enum Bad {
        NONE,
        SAME,
        OTHERS
    }

    MovingLoad(Network network) {
        this.network = network;
        topology = new Topology(network);
        PowerFlow flow = new PowerFlow(topology);
        LoadWalk walk = new LoadWalk(network, 0.01, 1);
        for (int k = 0; k < STATES; k++) {
            states[k] = flow.solve(walk.next())
                    .orElseThrow(() -> new IllegalStateException("this grid has no power flow once its loads move"));
        }
    }

    /** Frames with fresh noise, and a share of bad devices. Beyond the last power flow, the load goes back the way it came. */
    double[][] frames(List<Meter> meters, int count, Bad bad, double share) {
        double[][] frames = new double[count][];
        Arrays.parallelSetAll(frames, k -> {
            int place = k / STATES % 2 == 0 ? k % STATES : STATES - 1 - k % STATES;
            Simulation spoilt = new Simulation(
                    topology, states[place], meters, bad == Bad.NONE ? 0 : share, bad == Bad.SAME ? 1 : k + 1);
            return spoilt.nextFrame(new SplittableRandom(k));
        });
        return frames;
    }

    /** The same frames, each with five other readings missing. */
    static double[][] withGaps(double[][] frames) {
        Random random = new Random(1);
        double[][] holed = Arrays.stream(frames).map(double[]::clone).toArray(double[][]::new);
        for (double[] frame : holed) {
            random.ints(0, frame.length).distinct().limit(5).forEach(i -> frame[i] = Double.NaN);
        }
        return holed;
    }
}
