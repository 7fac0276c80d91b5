package dev.tieline.bench;

import dev.tieline.estimator.BadReading;
import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.TrueGrid;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Fault;
import dev.tieline.grid.internal.simulation.FieldErrors;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.LoadWalk;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** A control centre's meters on a grid whose lines are up to 2% off, under a moving load, and a batch of it without any lasting fault. Safe to share. */
final class FieldSite {
    static final int FRAMES = 60;
    private static final double MODEL_ERROR = 0.02;

    /** The load goes back and forth through so many states, which lie between so many power flows. Zero injections are linear, and hold between those too. */
    private static final int STATES = 9;

    private static final int FLOWS = 3;

    final Network network;
    final List<Meter> meters;
    final Devices devices;
    final StateEstimator estimator;
    private final Network truth;
    private final long seed;
    private final Cycle healthy;
    private final Batch clean;

    /** The true voltages, and what perfect meters read, in each state. */
    private record Cycle(double[][] voltages, double[][] exact) {}

    /**
     * A batch and its estimates.
     *
     * @param bad by frame, the meters that are judged bad
     * @param error the largest of any bus in any frame
     */
    record Batch(
            double[][] readings, double[][] truths, List<BitSet> bad, double error, Supplier<List<Finding>> diagnosis) {
        List<Finding> findings() {
            return diagnosis.get();
        }
    }

    FieldSite(Network network, FieldJob.Kind kind, long seed) {
        this(network, FieldJob.meters(new Topology(network), kind, new Random(~seed)), seed);
    }

    FieldSite(Network network, List<Meter> meters, long seed) {
        this.network = network;
        this.meters = meters;
        this.seed = seed;
        truth = FieldJob.perturbed(network, MODEL_ERROR, new Random(seed));
        devices = Devices.byBus(network, meters);
        estimator = StateEstimator.builder(network, meters)
                .zeroInjection(network.passiveBuses())
                .settings(Case.HUBER)
                .prepare();
        healthy = cycle(List.of()).orElseThrow();
        clean = run(List.of(), 0, seed).orElseThrow();
    }

    private Optional<Cycle> cycle(List<Cause> faults) {
        Topology topology = new Topology(TrueGrid.network(truth, faults));
        List<Meter> placed = TrueGrid.meters(truth, meters, faults);
        PowerFlow flow = new PowerFlow(
                topology,
                faults.stream().noneMatch(fault -> fault.kind() == Cause.Kind.SHIFT && Math.abs(fault.size()) > 20));
        LoadWalk walk = new LoadWalk(network, 0.005, seed);
        List<double[]> flows = new ArrayList<>();
        while (flows.size() < FLOWS) {
            IntToDoubleFunction load = walk.next();
            Optional<double[]> state = flow.solve(bus -> bus < network.buses().size() ? load.applyAsDouble(bus) : 1)
                    .filter(topology::isPlausible);
            if (state.isEmpty()) {
                return Optional.empty();
            }
            flows.add(state.get());
        }
        Cycle cycle = new Cycle(new double[STATES][], new double[STATES][]);
        for (int k = 0; k < STATES; k++) {
            double place = (double) k * (FLOWS - 1) / STATES;
            double[] state = new double[flows.get(0).length];
            Doubles.addScaled(1 - place % 1, flows.get((int) place), state);
            Doubles.addScaled(place % 1, flows.get((int) place + 1), state);
            cycle.exact[k] = placed.stream()
                    .mapToDouble(new Quantities(topology, state)::reading)
                    .toArray();
            cycle.voltages[k] = topology.voltages(state);
        }
        return Optional.of(cycle);
    }

    /** Those of the batch without faults. */
    double[][] readings() {
        return clean.readings;
    }

    /** What a meter reads without faults or errors, at first. */
    double usual(int meter) {
        return healthy.exact[0][meter];
    }

    /** With faults from a frame on; empty if the grid then has no power flow. */
    Optional<Batch> run(List<Cause> faults, int onset, long noise) {
        Optional<Cycle> after = faults.stream()
                        .anyMatch(fault ->
                                fault.kind().isOfBranch() || fault.kind().isOfBus())
                ? cycle(faults)
                : Optional.of(healthy);
        return after.map(faulty -> {
            double[][] readings = new double[FRAMES][];
            double[][] truths = new double[FRAMES][];
            FieldErrors errors = new FieldErrors(meters);
            SplittableRandom random = new SplittableRandom(noise);
            for (int k = 0; k < FRAMES; k++) {
                int state = k / STATES % 2 == 0 ? k % STATES : STATES - 1 - k % STATES;
                double[] exact = (k < onset ? healthy : faulty).exact[state].clone();
                for (Cause fault : k < onset ? List.<Cause>of() : faults) {
                    Fault.spoil(fault.at(k), devices, exact);
                }
                readings[k] = errors.read(exact, random);
                truths[k] = (k < onset ? healthy : faulty).voltages[state];
            }
            return estimate(readings, truths);
        });
    }

    /** The same with the noise of the batch that has no fault; empty unless each fault, added to those before it, makes a reading bad. */
    Optional<Batch> run(List<Cause> faults, int onset) {
        Optional<Batch> before =
                faults.size() == 1 ? Optional.of(clean) : run(faults.subList(0, faults.size() - 1), onset);
        return before.flatMap(without -> run(faults, onset, seed).filter(batch -> makesBad(batch, without, onset)));
    }

    private Batch estimate(double[][] readings, double[][] truths) {
        List<GridEstimate> estimates = Case.estimates(estimator, readings);
        List<BitSet> bad = estimates.stream()
                .map(estimate -> estimate.badReadings().stream()
                        .mapToInt(BadReading::index)
                        .collect(BitSet::new, BitSet::set, BitSet::or))
                .toList();
        return new Batch(readings, truths, bad, error(estimates, truths), new Lazy<>(() -> {
            Diagnosis diagnosis = estimator.diagnosis();
            estimates.forEach(estimate -> diagnosis.add("", estimate));
            return diagnosis.findings();
        }));
    }

    /** Whether some reading is bad in half of the frames from the onset on in which it is not in another batch. */
    private boolean makesBad(Batch batch, Batch without, int onset) {
        int[] counts = new int[meters.size()];
        for (int k = onset; k < FRAMES; k++) {
            BitSet anyway = without.bad.get(k);
            batch.bad.get(k).stream().filter(i -> !anyway.get(i)).forEach(i -> counts[i]++);
        }
        return Arrays.stream(counts).anyMatch(count -> 2 * count >= FRAMES - onset);
    }

    private static double error(List<GridEstimate> estimates, double[][] truths) {
        return IntStream.range(0, truths.length)
                .mapToObj(k -> Simulation.distances(estimates.get(k).voltages(), truths[k]))
                .flatMapToDouble(Arrays::stream)
                .filter(Double::isFinite)
                .max()
                .orElse(0);
    }

    /** The largest error after correcting, over that before. */
    double errorRatio(Batch batch) {
        return batch.findings().stream().noneMatch(Finding::applied)
                ? 1
                : error(Case.estimates(estimator.corrected(batch.findings()), batch.readings), batch.truths)
                        / batch.error;
    }

    String id(Cause fault) {
        return fault.kind().isOfBus()
                ? network.buses().get(fault.subject()).id()
                : fault.kind().isOfBranch()
                        ? network.branches().get(fault.subject()).id()
                        : fault.kind().isOfMeter()
                                ? meters.get(fault.subject()).id()
                                : devices.names().get(fault.subject());
    }
}
