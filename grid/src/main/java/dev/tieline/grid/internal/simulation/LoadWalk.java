package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Network;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Loads that each move at random from frame to frame and drift back slowly. The generators follow the total. One owner. */
public final class LoadWalk {
    /** The share of its drift that a load usually keeps. */
    private static final double MEMORY = 0.9;

    private final double memory;

    private final double[] power;
    private final double[] drift;
    private final double generation;
    private final double swing;
    private final SplittableRandom random;

    /** {@code swing} is the standard deviation of a load's step, as a share of it. */
    public LoadWalk(Network network, double swing, long seed) {
        this(network, swing, MEMORY, seed);
    }

    LoadWalk(Network network, double swing, double memory, long seed) {
        this.memory = memory;
        this.swing = swing;
        random = new SplittableRandom(seed);
        power = network.buses().stream()
                .mapToDouble(bus -> bus.injection().re())
                .toArray();
        generation = Arrays.stream(power).filter(p -> p > 0).sum();
        drift = new double[power.length];
    }

    /** Moves on, and returns the factor of each bus's injection, which holds until the next move. */
    public IntToDoubleFunction next() {
        Arrays.setAll(drift, bus -> power[bus] > 0 ? 0 : memory * drift[bus] + swing * random.nextGaussian());
        double more = -IntStream.range(0, power.length)
                .mapToDouble(bus -> drift[bus] * power[bus])
                .sum();
        return bus -> 1 + (power[bus] > 0 ? more / generation : drift[bus]);
    }
}
