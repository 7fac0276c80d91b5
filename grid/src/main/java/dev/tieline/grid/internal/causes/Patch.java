package dev.tieline.grid.internal.causes;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * A neighbourhood that is cut out of the grid, to be estimated by itself under each hypothesis. Its rim is free, and the
 * injections there are left out, so nothing that is wrong elsewhere can reach it. Its own numbers count its buses, branches and
 * meters in the grid's order; causes keep the grid's numbers. One owner.
 */
final class Patch {
    /** How far a step to a bus with symptoms counts, beside any other; and the further buses that each such one earns, up to as many times the size. */
    private static final double SYMPTOM_STEP = 0.3;

    private static final int SYMPTOM_ROOM = 3;

    /** A device is seen to be turned only beside others. */
    private static final int FEWEST_DEVICES = 4;

    static final Settings SETTINGS =
            Settings.defaults().withThreads(1).withTolerance(1e-5).withMaxIterations(40);

    final MeteredGrid grid;
    final Devices devices;
    final Network network;
    final List<Meter> meters = new ArrayList<>();

    /** The grid's number of each, ascending. */
    final int[] buses;

    final int[] branchNumbers;
    final int[] meterNumbers;

    /** For each of its meters, the other part of that phasor or power; -1 if there is none. */
    final int[] partners;

    private final BitSet rim = new BitSet();
    private final BitSet zeroInjection = new BitSet();
    private final Map<List<Cause>, Variant> variants = new HashMap<>();
    private final Map<List<Cause>, Analysis> analyses = new HashMap<>();

    /** The patch as it is if some causes hold. */
    final class Variant {
        private final GridModel model;
        private final int[] idle;

        /** Those of the causes that change the pattern. */
        private final List<Cause> structure;

        private Variant(List<Cause> causes) {
            Network changed = TrueGrid.network(network, causes);
            model = new Preparation(
                            new Topology(changed),
                            TrueGrid.meters(network, meters, causes),
                            new ModelOptions(zeroInjection, List.of(), Map.of(), false, false),
                            SolverContext.central(SETTINGS),
                            false)
                    .model();
            idle = MeteredGrid.idle(changed, meters);
            structure =
                    causes.stream().filter(cause -> !cause.kind().isParameter()).toList();
        }

        GridModel model() {
            return model;
        }

        int[] idle() {
            return idle;
        }

        /** That of its linearised equations, whose pattern is always the same. */
        Analysis analysis(Csr h) {
            return analyses.computeIfAbsent(structure, unknown -> Analysis.of(h, false, new boolean[h.columns()]));
        }
    }

    private record Step(int bus, double distance) {}

    /** At least so many buses around a meter, and more along the symptoms. */
    Patch(MeteredGrid grid, Devices devices, int seed, BitSet symptomatic, int size) {
        this(grid, devices, grow(grid, devices, seed, symptomatic, size));
    }

    private Patch(MeteredGrid grid, Devices devices, BitSet inside) {
        this.grid = grid;
        this.devices = devices;
        buses = inside.stream().toArray();
        Network whole = grid.network;
        List<Bus> kept = new ArrayList<>();
        for (int bus : buses) {
            boolean cut = Arrays.stream(grid.branchesAt[bus])
                    .anyMatch(k -> !inside.get(whole.branches().get(k).otherEnd(bus)));
            Bus given = whole.buses().get(bus);
            rim.set(bus, cut);
            zeroInjection.set(kept.size(), !cut && grid.zeroInjection.get(bus));
            kept.add(cut && given.kind() == Bus.Kind.INTERNAL ? given.withKind(Bus.Kind.LOAD) : given);
        }
        IntPredicate isInside = k -> inside.get(whole.branches().get(k).from())
                && inside.get(whole.branches().get(k).to());
        branchNumbers = Arrays.stream(buses)
                .flatMap(bus -> Arrays.stream(grid.branchesAt[bus]))
                .filter(isInside)
                .sorted()
                .distinct()
                .toArray();
        network = Network.of(
                whole.baseMva(),
                kept,
                Arrays.stream(branchNumbers)
                        .mapToObj(whole.branches()::get)
                        .map(b -> new Branch(
                                b.id(),
                                bus(b.from()),
                                bus(b.to()),
                                b.impedance(),
                                b.fromShunt(),
                                b.toShunt(),
                                b.tap(),
                                b.inService()))
                        .toList());
        meterNumbers = Arrays.stream(buses)
                .flatMap(bus -> Arrays.stream(grid.metersAt[bus]))
                .filter(i -> {
                    Meter meter = grid.meters.get(i);
                    return meter.branch() == Meter.NO_BRANCH
                            ? meter.type().isVoltage() || !rim.get(meter.bus())
                            : isInside.test(meter.branch());
                })
                .sorted()
                .toArray();
        for (int i : meterNumbers) {
            Meter m = grid.meters.get(i);
            meters.add(new Meter(
                            m.id(),
                            m.type(),
                            bus(m.bus()),
                            m.branch() == Meter.NO_BRANCH ? m.branch() : branch(m.branch()),
                            m.sigma())
                    .withLocalAngle(m.isLocalAngle()));
        }
        partners = partners(meters);
    }

    /** Whether another frame's network is the same inside it. */
    boolean isSameIn(MeteredGrid other) {
        return other.equals(grid)
                || (Arrays.stream(buses)
                                .allMatch(bus -> grid.network
                                        .buses()
                                        .get(bus)
                                        .equals(other.network.buses().get(bus)))
                        && Arrays.stream(branchNumbers)
                                .allMatch(k -> grid.network
                                        .branches()
                                        .get(k)
                                        .equals(other.network.branches().get(k))));
    }

    /** The same buses in another frame's network. */
    Patch in(MeteredGrid other) {
        if (isSameIn(other)) {
            return this;
        }
        BitSet inside = new BitSet();
        Arrays.stream(buses).forEach(inside::set);
        return new Patch(other, devices, inside);
    }

    /** The types come in pairs: vm and va, v_re and v_im, and so on to p and q. */
    @SuppressWarnings("EnumOrdinal")
    private static int[] partners(List<Meter> meters) {
        int[] partners = Ints.filled(meters.size(), -1);
        Map<List<Integer>, Integer> unpaired = new HashMap<>();
        for (int i = 0; i < partners.length; i++) {
            Meter meter = meters.get(i);
            Integer other = unpaired.remove(
                    List.of(meter.bus(), meter.branch(), meter.type().ordinal() ^ 1));
            if (other == null) {
                unpaired.put(List.of(meter.bus(), meter.branch(), meter.type().ordinal()), i);
            } else {
                partners[i] = other;
                partners[other] = i;
            }
        }
        return partners;
    }

    private static BitSet grow(MeteredGrid grid, Devices devices, int seed, BitSet symptomatic, int size) {
        BitSet inside = new BitSet();
        Set<Integer> clocks = new HashSet<>();
        int wanted = devices.of(seed) < 0
                ? 0
                : Math.min(FEWEST_DEVICES, devices.names().size());
        Queue<Step> frontier =
                new PriorityQueue<>(Comparator.comparingDouble(Step::distance).thenComparingInt(Step::bus));
        frontier.add(new Step(grid.meters.get(seed).bus(), 0));
        for (int room = size, extra = SYMPTOM_ROOM * size; !frontier.isEmpty(); ) {
            Step step = frontier.remove();
            if (room <= 0 && clocks.size() >= wanted && step.distance > 2) {
                break;
            }
            if (!inside.get(step.bus)) {
                inside.set(step.bus);
                int earned = symptomatic.get(step.bus) ? Math.min(extra, SYMPTOM_ROOM + 1) : 0;
                extra -= earned;
                room += earned - 1;
                Arrays.stream(grid.metersAt[step.bus])
                        .map(devices::of)
                        .filter(device -> device >= 0)
                        .forEach(clocks::add);
                for (int k : grid.branchesAt[step.bus]) {
                    int next = grid.network.branches().get(k).otherEnd(step.bus);
                    frontier.add(new Step(next, step.distance + (symptomatic.get(next) ? SYMPTOM_STEP : 1)));
                }
            }
        }
        return inside;
    }

    /** The patch's number of one of the grid's buses, branches or meters; negative if it lies outside. */
    int bus(int inGrid) {
        return Arrays.binarySearch(buses, inGrid);
    }

    int branch(int inGrid) {
        return Arrays.binarySearch(branchNumbers, inGrid);
    }

    int meter(int inGrid) {
        return Arrays.binarySearch(meterNumbers, inGrid);
    }

    /** Whether it has no rim. */
    boolean isWhole() {
        return rim.isEmpty();
    }

    /** Whether one of the grid's buses lies inside with all its neighbours' readings, so that what is found there can be trusted. */
    boolean surrounds(int bus) {
        return bus(bus) >= 0
                && !rim.get(bus)
                && Arrays.stream(grid.branchesAt[bus])
                        .noneMatch(k -> rim.get(grid.network.branches().get(k).otherEnd(bus)));
    }

    boolean holds(Cause cause) {
        return cause.kind().isOfBus()
                ? cause.kind() == Cause.Kind.BUS_SPLIT && bus(cause.subject()) >= 0 && !rim.get(cause.subject())
                : cause.kind().isOfBranch() ? branch(cause.subject()) >= 0 : metersOf(cause).length > 0;
    }

    /** The patch's meters whose readings a cause changes. */
    int[] metersOf(Cause cause) {
        if (cause.kind().isOfBus()) {
            return Arrays.stream(grid.metersAt[cause.subject()])
                    .map(this::meter)
                    .filter(i -> i >= 0)
                    .toArray();
        }
        if (!cause.kind().isOfBranch()) {
            return (cause.kind().isOfMeter()
                            ? IntStream.of(cause.subject())
                            : Arrays.stream(devices.members(cause.subject())))
                    .map(this::meter)
                    .filter(i -> i >= 0)
                    .toArray();
        }
        Branch branch = grid.network.branches().get(cause.subject());
        return IntStream.of(branch.from(), branch.to())
                .distinct()
                .flatMap(bus -> Arrays.stream(grid.metersAt[bus]))
                .filter(i -> !grid.meters.get(i).type().isVoltage()
                        && (grid.meters.get(i).branch() == cause.subject()
                                || grid.meters.get(i).branch() == Meter.NO_BRANCH))
                .map(this::meter)
                .filter(i -> i >= 0)
                .toArray();
    }

    /** What one of its meters would read in a frame of the patch, if its phasor were turned ahead. */
    double turned(int meter, double[] readings, double degrees) {
        return devices.turned(meterNumbers[meter], i -> meter(i) < 0 ? Double.NaN : readings[meter(i)], degrees);
    }

    /** The islands of a variant that reach no rim and have a voltage in a state. */
    long liveIslands(Topology topology, double[] state) {
        BitSet live = new BitSet();
        BitSet open = new BitSet();
        for (int bus = 0; bus < buses.length; bus++) {
            int node = topology.node(bus);
            live.set(
                    topology.island(bus),
                    live.get(topology.island(bus))
                            || Math.hypot(state[2 * node], state[2 * node + 1]) > Topology.LOWEST);
            open.set(topology.island(bus), open.get(topology.island(bus)) || rim.get(buses[bus]));
        }
        live.andNot(open);
        return live.cardinality();
    }

    Variant variant(List<Cause> causes) {
        return variants.computeIfAbsent(
                causes.stream()
                        .filter(cause -> cause.kind().isOfBranch() || cause.kind() == Cause.Kind.BUS_SPLIT)
                        .map(cause -> cause.kind().isOfBranch()
                                ? new Cause(cause.kind(), branch(cause.subject()), cause.size())
                                : new Cause(
                                        cause.kind(),
                                        bus(cause.subject()),
                                        cause.parts().stream().map(this::branch).toList()))
                        .toList(),
                Variant::new);
    }
}
