package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntToDoubleFunction;

/**
 * Field data: frames as a control centre has them, to be estimated with zero injections. The loads move, and the true lines are up to 1%
 * off the network's. The readings have {@link FieldErrors}.
 *
 * @param voltages each frame's true ones, as {@code GridEstimate.voltages} has them
 */
public record FieldJob(Kind kind, List<Meter> meters, double[][] frames, double[][] voltages) {
    /** The loads go back and forth through so many power flows. Each wanders by WANDER a frame, and all rise by RISE. */
    private static final int STATES = 16;

    private static final double WANDER = 0.002;
    private static final double RISE = 0.005;
    private static final double MODEL_ERROR = 0.01;

    public enum Kind {
        /** PMUs at 45% of the buses, and more until all are seen. */
        PMU,
        /** Thin SCADA whose flows span the grid. */
        SCADA,
        /** The same, with PMUs at 10% of the buses. */
        MIXED,
        /** Thin SCADA that leaves some buses weak or unobservable. */
        SPARSE;

        public String word() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** Empty if the grid has no power flow. */
    public static Optional<FieldJob> of(Network network, Kind kind, int count, long seed) {
        Random random = new Random(seed);
        Topology model = new Topology(network);
        Topology truth = new Topology(perturbed(network, random));
        PowerFlow flow = new PowerFlow(truth);
        LoadWalk walk = new LoadWalk(network, WANDER, 1, seed);
        List<double[]> states = new ArrayList<>();
        for (int k = 0; k < Math.min(count, STATES); k++) {
            IntToDoubleFunction wander = walk.next();
            double level = 1 + RISE * k / STATES;
            Optional<double[]> state = flow.solve(bus -> level * wander.applyAsDouble(bus));
            if (state.isEmpty()) {
                return Optional.empty();
            }
            states.add(state.get());
        }
        List<Meter> meters = meters(model, kind, random);
        List<double[]> exact = states.stream()
                .map(state -> meters.stream()
                        .mapToDouble(new Quantities(truth, state)::reading)
                        .toArray())
                .toList();
        double[][] frames = new double[count][];
        double[][] voltages = new double[count][];
        FieldErrors errors = new FieldErrors(meters);
        for (int k = 0; k < count; k++) {
            int place = k / STATES % 2 == 0 ? k % STATES : STATES - 1 - k % STATES;
            frames[k] = errors.read(exact.get(place), random);
            voltages[k] = truth.voltages(states.get(place));
        }
        return Optional.of(new FieldJob(kind, meters, frames, voltages));
    }

    /** Draws after {@link #perturbed}, so that one seed gives a job and a simulation the same meters. */
    public static List<Meter> meters(Topology model, Kind kind, Random random) {
        FieldMeters placed = new FieldMeters(model, PowerFlow.operatingPoint(model, warning -> {}), random);
        if (kind != Kind.PMU) {
            placed.addScada(kind != Kind.SPARSE);
        }
        if (kind == Kind.PMU || kind == Kind.MIXED) {
            placed.addPmus(kind == Kind.PMU ? 0.45 : 0.1, kind == Kind.PMU);
        }
        return List.copyOf(placed.meters);
    }

    /** The true grid, of which a network is a model that is a little wrong. */
    public static Network perturbed(Network network, Random random) {
        return perturbed(network, MODEL_ERROR, random);
    }

    /** The same, with each resistance, reactance and charging off by up to a share. */
    public static Network perturbed(Network network, double share, Random random) {
        List<Branch> branches = new ArrayList<>();
        for (Branch b : network.branches()) {
            double[] off = random.doubles(3, 1 - share, 1 + share).toArray();
            Complex impedance =
                    new Complex(b.impedance().re() * off[0], b.impedance().im() * off[1]);
            branches.add(new Branch(
                    b.id(),
                    b.from(),
                    b.to(),
                    impedance,
                    b.fromShunt().times(off[2]),
                    b.toShunt().times(off[2]),
                    b.tap(),
                    b.inService()));
        }
        return Network.of(network.baseMva(), network.buses(), branches);
    }
}
