package dev.tieline.bench;

import dev.tieline.estimator.BadReading;
import dev.tieline.grid.Branch;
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
import dev.tieline.grid.internal.simulation.LoadWalk;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Seeded batches of one grid and set of meters, under a moving load, with faults from the third frame on. Safe to share. */
final class CauseTrials {
    private static final int ONSET = 2;

    /** The lab's model is exact, which a tolerance of 0 says. */
    private static final double TOLERANCE =
            Double.parseDouble(System.getProperty("tolerance", String.valueOf(Diagnosis.MODEL_TOLERANCE)));

    /** So many sets of noise recur, so that the same batch without its faults need be estimated only once. */
    private static final int NOISES = 25;

    private static final double[] SCALES = {-1, -1, 0.5, 0.8, 1.2, 1.732, 10};
    private static final double[] ANGLES = {30, -30, 120, -120, 180, 5, -2};

    final Network network;
    final List<Meter> meters;
    final Devices devices;
    final StateEstimator estimator;
    private final int frames;
    private final int onset;
    private final Topology topology;
    private final double[][] states;

    /** By frame, what the meters read in those states without noise. */
    private final double[][] exact;

    private final Map<Integer, List<GridEstimate>> clean = new ConcurrentHashMap<>();

    /**
     * What a batch gave.
     *
     * @param estimator for the network that the faults contradict
     */
    record Batch(
            List<Cause> faults,
            StateEstimator estimator,
            double[][] readings,
            double[][] truths,
            List<GridEstimate> estimates,
            List<Finding> findings) {}

    CauseTrials(Network network, boolean phasors, int frames) {
        this.network = network;
        this.frames = frames;
        onset = frames > ONSET ? ONSET : 0;
        topology = new Topology(network);
        meters = phasors ? Placement.installed(topology, 1) : Placement.scada(topology);
        devices = Devices.byBus(network, meters);
        estimator = StateEstimator.builder(network, meters).settings(Case.HUBER).prepare();
        PowerFlow flow = new PowerFlow(topology);
        LoadWalk walk = new LoadWalk(network, 0.01, 1);
        states = Stream.generate(() -> flow.solve(walk.next()).orElseThrow())
                .limit(frames)
                .toArray(double[][]::new);
        exact = Arrays.stream(states).map(state -> read(topology, state)).toArray(double[][]::new);
    }

    private double[] read(Topology grid, double[] state) {
        return meters.stream().mapToDouble(new Quantities(grid, state)::reading).toArray();
    }

    /** A fault anywhere, but for a branch that would cut the grid in two. One that is truly closed is open in the estimator's network. */
    Cause draw(Cause.Kind kind, SplittableRandom random) {
        while (kind.isSwitching()) {
            Cause open = new Cause(
                    Cause.Kind.BRANCH_OPEN, random.nextInt(network.branches().size()), Double.NaN);
            Branch branch = network.branches().get(open.subject());
            if (branch.inService()
                    && !topology.isSwitch(branch)
                    && new Topology(TrueGrid.network(network, List.of(open))).islands() == topology.islands()) {
                return new Cause(kind, open.subject(), Double.NaN);
            }
        }
        if (kind == Cause.Kind.DEVICE_ANGLE) {
            return new Cause(kind, random.nextInt(devices.names().size()), ANGLES[random.nextInt(ANGLES.length)]);
        }
        while (true) {
            int meter = random.nextInt(meters.size());

            double size = kind == Cause.Kind.METER_SCALE
                    ? SCALES[random.nextInt(SCALES.length)]
                    : random.nextBoolean() ? 0 : exact[0][meter];
            // An error that is within the noise in every frame makes no reading bad.
            if (IntStream.range(onset, frames)
                    .mapToDouble(k -> exact[k][meter])
                    .anyMatch(value -> Math.abs((kind == Cause.Kind.METER_SCALE ? size * value : size) - value)
                            > 2 * meters.get(meter).sigma())) {
                return new Cause(kind, meter, size);
            }
        }
    }

    private static List<Cause> opened(List<Cause> faults, Cause.Kind kind) {
        return faults.stream()
                .filter(fault -> fault.kind() == kind)
                .map(fault -> new Cause(Cause.Kind.BRANCH_OPEN, fault.subject(), Double.NaN))
                .toList();
    }

    /** Empty if the grid has no power flow without the branches that open. A branch that is truly closed is so from the first frame. */
    Optional<Batch> run(List<Cause> faults, int noise, double outliers) {
        List<Cause> opening = opened(faults, Cause.Kind.BRANCH_OPEN);
        Topology after = opening.isEmpty() ? topology : new Topology(TrueGrid.network(network, opening));
        double[] shift = new double[states[0].length];
        if (!opening.isEmpty()) {
            Optional<double[]> flow = new PowerFlow(after).solve(bus -> 1);
            if (flow.isEmpty()) {
                return Optional.empty();
            }
            // Any state is a truth, so the load's moves are simply added.
            Arrays.setAll(shift, s -> flow.get()[s] - states[0][s]);
        }
        double[][] readings = new double[frames][];
        double[][] truths = new double[frames][];
        SplittableRandom random = new SplittableRandom(noise);

        for (int k = 0; k < frames; k++) {
            double[] state = states[k].clone();
            Doubles.addScaled(k < onset ? 0 : 1, shift, state);
            truths[k] = topology.voltages(state);
            double[] frame = k < onset || opening.isEmpty() ? exact[k].clone() : read(after, state);
            Arrays.setAll(frame, i -> frame[i] + meters.get(i).sigma() * random.nextGaussian());
            readings[k] = frame;
            spoil(readings[k], k < onset ? List.of() : faults, outliers, random);
        }
        List<Cause> believedOpen = opened(faults, Cause.Kind.BRANCH_CLOSED);
        StateEstimator used = believedOpen.isEmpty()
                ? estimator
                : StateEstimator.builder(TrueGrid.network(network, believedOpen), meters)
                        .settings(Case.HUBER)
                        .prepare();
        List<GridEstimate> estimates = Case.estimates(used, readings);
        Diagnosis diagnosis = used.diagnosis(Collections.nCopies(meters.size(), ""), TOLERANCE);
        estimates.forEach(estimate -> diagnosis.add("", estimate));
        return Optional.of(new Batch(faults, used, readings, truths, estimates, diagnosis.findings()));
    }

    private void spoil(double[] frame, List<Cause> faults, double outliers, SplittableRandom random) {
        faults.forEach(fault -> Fault.spoil(fault, devices, frame));
        for (int i = 0; outliers > 0 && i < frame.length; i++) {
            frame[i] += random.nextDouble() < outliers
                    ? meters.get(i).sigma() * random.nextDouble(5, 100) * (random.nextBoolean() ? 1 : -1)
                    : 0;
        }
    }

    /** One of the recurring sets of noise. */
    static int noise(long seed) {
        return (int) (seed % NOISES);
    }

    /** The estimates with that noise and no fault. */
    List<GridEstimate> clean(int noise) {
        return clean.computeIfAbsent(noise, unknown -> run(List.of(), noise, 0).orElseThrow().estimates);
    }

    /** The buses of the readings that are judged bad in a batch, and not without its faults; and of those that show a current in a branch that is taken for open. */
    BitSet newlyBad(Batch batch, int noise) {
        BitSet buses = new BitSet();
        for (int k = 0; k < frames; k++) {
            Set<Integer> anyway = clean(noise).get(k).badReadings().stream()
                    .map(BadReading::index)
                    .collect(Collectors.toSet());
            batch.estimates.get(k).badReadings().stream()
                    .filter(bad -> !anyway.contains(bad.index()))
                    .forEach(bad -> buses.set(meters.get(bad.index()).bus()));
            for (Cause fault : opened(batch.faults, Cause.Kind.BRANCH_CLOSED)) {
                double[] frame = batch.readings[k];
                IntStream.range(0, frame.length)
                        .filter(i -> meters.get(i).branch() == fault.subject()
                                && Math.abs(frame[i])
                                        > Case.HUBER.badThreshold()
                                                * meters.get(i).sigma())
                        .forEach(i -> buses.set(meters.get(i).bus()));
            }
        }
        return buses;
    }

    /** The buses within so many branches of a fault. */
    BitSet near(Cause fault, int hops) {
        BitSet reached = new BitSet();
        reached.set(
                fault.kind().isOfBranch()
                        ? network.branches().get(fault.subject()).from()
                        : fault.kind().isOfMeter() ? meters.get(fault.subject()).bus() : network.busIndex(id(fault)));
        for (int hop = 0; hop < hops; hop++) {
            Arrays.stream(reached.stream().toArray())
                    .forEach(bus -> Arrays.stream(topology.branchesAt(bus))
                            .forEach(k -> reached.set(network.branches().get(k).otherEnd(bus))));
        }
        return reached;
    }

    String id(Cause fault) {
        return fault.kind().isOfBranch()
                ? network.branches().get(fault.subject()).id()
                : fault.kind().isOfMeter()
                        ? meters.get(fault.subject()).id()
                        : devices.names().get(fault.subject());
    }

    boolean names(Finding finding, Cause fault) {
        Finding.Alternative truth = new Finding.Alternative(fault.kind().word(), id(fault));
        return truth.equals(new Finding.Alternative(finding.cause(), finding.subject()))
                || finding.indistinguishableFrom().contains(truth);
    }

    /** The corrected state's root-mean-square error in the faulty frames, over that with the same noise and no fault. */
    double errorRatio(Batch batch, int noise) {
        List<GridEstimate> corrected = Case.estimates(batch.estimator.corrected(batch.findings), batch.readings);
        double[] sums = new double[2];
        for (int k = onset; k < frames; k++) {
            sums[0] += Arrays.stream(Simulation.distances(corrected.get(k).voltages(), batch.truths[k]))
                    .map(e -> e * e)
                    .sum();
            sums[1] += Arrays.stream(Simulation.distances(clean(noise).get(k).voltages(), topology.voltages(states[k])))
                    .map(e -> e * e)
                    .sum();
        }
        return Math.sqrt(sums[0] / sums[1]);
    }
}
