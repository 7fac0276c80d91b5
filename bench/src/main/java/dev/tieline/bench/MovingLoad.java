package dev.tieline.bench;

import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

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
        SplittableRandom random = new SplittableRandom(1);
        double[] power = network.buses().stream()
                .mapToDouble(bus -> bus.injection().re())
                .toArray();
        double generation = Arrays.stream(power).filter(p -> p > 0).sum();
        double[] drift = new double[power.length];
        for (int k = 0; k < STATES; k++) {
            Arrays.setAll(drift, bus -> power[bus] > 0 ? 0 : 0.9 * drift[bus] + 0.01 * random.nextGaussian());
            double more = -IntStream.range(0, power.length)
                    .mapToDouble(bus -> drift[bus] * power[bus])
                    .sum();
            states[k] = flow.solve(bus -> 1 + (power[bus] > 0 ? more / generation : drift[bus]))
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
