package dev.tieline.grid.internal.network;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The network as it is calculated: every voltage and current is a complex linear combination of unknowns. Immutable.
 *
 * <p>The unknowns are the voltage of each <em>node</em>, which is a set of buses joined by branches without impedance,
 * then the current through each such branch, and then each {@link FreeTap}.
 */
public final class Topology {
    /** In per unit on 100 MVA. Joining the ends of a branch this short costs a microvolt a volt at full load; its admittance would cost more. */
    private static final double NO_IMPEDANCE = 1e-6;

    /** No grid in service has a voltage below the first or above the second, in per unit. */
    public static final double LOWEST = 0.5;

    public static final double HIGHEST = 1.5;

    /** The voltages of a grid in service: their usual magnitude, and its spread. */
    private static final double USUAL = 1.02;

    private static final double SPREAD = 0.05;

    public final Surroundings surroundings;

    private final Network network;
    /** The closed branches at each bus. */
    private final int[] start;

    private final int[] incident;
    private final int[] node;
    /** Each bus's voltage divided by its node's. */
    private final Complex[] ratio;
    /** The unknown of each branch's current, or -1. */
    private final int[] currentUnknown;

    public final List<FreeTap> freeTaps;

    /** The number of each branch's free tap, or -1; empty if there is none at all. */
    private final int[] freeTapOf;

    /** The bus that stands for each unknown. */
    private final int[] home;

    private final int nodes;
    /** Each bus's island: the set that closed branches join. */
    private final int[] island;

    private final int islands;

    public Topology(Network network) {
        this(network, Surroundings.NONE, List.of());
    }

    public Topology(Network network, List<FreeTap> freeTaps) {
        this(network, Surroundings.NONE, freeTaps);
    }

    /** A part of a grid. */
    public Topology(Network network, Surroundings surroundings) {
        this(network, surroundings, List.of());
    }

    private Topology(Network network, Surroundings surroundings, List<FreeTap> freeTaps) {
        this.freeTaps = freeTaps;
        this.network = network;
        this.surroundings = surroundings;
        int buses = network.buses().size();
        List<Branch> branches = network.branches();
        start = new int[buses + 1];
        for (Branch branch : branches) {
            if (branch.inService()) {
                start[branch.from() + 1]++;
                start[branch.to() + 1] += branch.from() == branch.to() ? 0 : 1;
            }
        }
        Ints.accumulate(start);
        incident = new int[start[buses]];
        int[] next = start.clone();
        for (int k = 0; k < branches.size(); k++) {
            Branch branch = branches.get(k);
            if (branch.inService()) {
                incident[next[branch.from()]++] = k;
                if (branch.from() != branch.to()) {
                    incident[next[branch.to()]++] = k;
                }
            }
        }
        node = Ints.filled(buses, -1);
        ratio = new Complex[buses];
        int[] homes = new int[buses + branches.size()];
        int count = 0;
        int[] queue = new int[buses];
        for (int bus = 0; bus < buses; bus++) {
            if (surroundings.joinedTo(bus) != bus) {
                node[bus] = node[surroundings.joinedTo(bus)];
                ratio[bus] = Complex.ONE;
            } else if (node[bus] < 0) {
                join(bus, count, queue);
                homes[count++] = bus;
            }
        }
        nodes = count;
        currentUnknown = Ints.filled(branches.size(), -1);
        for (int k = 0; k < branches.size(); k++) {
            if (isSwitch(branches.get(k))) {
                homes[count] = branches.get(k).from();
                currentUnknown[k] = count++;
            }
        }
        freeTapOf = Ints.filled(freeTaps.isEmpty() ? 0 : branches.size(), -1);
        for (int k = 0; k < freeTaps.size(); k++) {
            freeTapOf[freeTaps.get(k).branch()] = k;
            homes[count++] = branches.get(freeTaps.get(k).branch()).from();
        }
        home = Arrays.copyOf(homes, count);
        Components joined = Components.ofBuses(network);
        IntStream.range(0, buses).forEach(bus -> joined.join(bus, surroundings.joinedTo(bus)));
        island = new int[buses];
        int found = 0;
        for (int bus = 0; bus < buses; bus++) {
            island[bus] = joined.root(bus) == bus ? found++ : island[joined.root(bus)];
        }
        islands = found;
    }

    private Topology(Topology same, Network amended) {
        network = amended;
        surroundings = same.surroundings;
        start = same.start;
        incident = same.incident;
        node = same.node;
        ratio = same.ratio;
        currentUnknown = same.currentUnknown;
        freeTaps = same.freeTaps;
        freeTapOf = same.freeTapOf;
        home = same.home;
        nodes = same.nodes;
        island = same.island;
        islands = same.islands;
    }

    /** With other values, or with branches open, where that leaves the nodes and the islands as they are: see {@link Amendments}. */
    Topology amended(Network other) {
        return new Topology(this, other);
    }

    public boolean isSwitch(Branch branch) {
        return branch.inService() && lacksImpedance(branch, network);
    }

    public static boolean lacksImpedance(Branch branch, Network network) {
        return branch.impedance().abs() * (100 / network.baseMva()) < NO_IMPEDANCE;
    }

    /** The current or power, in per unit, that is 1 on 100 MVA. The unknown currents are in this unit, so that no choice depends on the base. */
    public double currentUnit() {
        return 100 / network.baseMva();
    }

    /** Whether a voltage is one that a grid in service may have; one that is not known is. */
    public static boolean isPlausible(double re, double im) {
        double squared = re * re + im * im;
        return !(squared < LOWEST * LOWEST || squared > HIGHEST * HIGHEST);
    }

    /** Whether all voltages of buses in service are. */
    public boolean isPlausible(double[] state) {
        for (int n = 0; n < nodes; n++) {
            if (!isPlausible(state[2 * n], state[2 * n + 1])
                    && network.buses().get(home[n]).kind() != Bus.Kind.ISOLATED) {
                return false;
            }
        }
        return true;
    }

    /** The sum of the squares by which a state's magnitudes are unusual, in their spread. */
    public double priorCost(double[] state) {
        double sum = 0;
        for (int n = 0; n < nodes; n++) {
            double off =
                    (Math.sqrt(state[2 * n] * state[2 * n] + state[2 * n + 1] * state[2 * n + 1]) - USUAL) / SPREAD;
            sum += off * off;
        }
        return sum;
    }

    private void join(int first, int number, int[] queue) {
        node[first] = number;
        ratio[first] = Complex.ONE;
        queue[0] = first;
        for (int head = 0, tail = 1; head < tail; head++) {
            int bus = queue[head];
            for (int p = start[bus]; p < start[bus + 1]; p++) {
                Branch branch = network.branches().get(incident[p]);
                if (!isSwitch(branch)) {
                    continue;
                }
                int other = branch.otherEnd(bus);
                Complex across =
                        ratio[bus].times(bus == branch.from() ? branch.tap().inverse() : branch.tap());
                if (node[other] < 0) {
                    node[other] = number;
                    ratio[other] = across;
                    queue[tail++] = other;
                } else if (across.minus(ratio[other]).abs() > 1e-9) {
                    throw new IllegalArgumentException("branch " + branch.id()
                            + " closes a loop without impedance whose taps disagree: give it an impedance");
                }
            }
        }
    }

    public Network network() {
        return network;
    }

    public int nodes() {
        return nodes;
    }

    public int unknowns() {
        return home.length;
    }

    public int node(int bus) {
        return node[bus];
    }

    public Complex ratio(int bus) {
        return ratio[bus];
    }

    public int islands() {
        return islands;
    }

    public int island(int bus) {
        return island[bus];
    }

    public int currentUnknown(int branch) {
        return currentUnknown[branch];
    }

    /** The unknowns that are phasors, which come first. */
    public int phasors() {
        return home.length - freeTaps.size();
    }

    /** The number of a branch's free tap, or -1. Its unknown follows the phasors by so many. */
    public int freeTapOf(int branch) {
        return freeTapOf.length == 0 ? -1 : freeTapOf[branch];
    }

    /** The closed branches with a free tap whose currents are a part of one from a bus. */
    public int[] freeTapsIn(int bus, int branch) {
        return freeTapOf.length == 0
                ? freeTapOf
                : Arrays.stream(branchesAt(bus))
                        .filter(k -> freeTapOf[k] >= 0 && (branch == k || branch == Meter.NO_BRANCH))
                        .toArray();
    }

    /** A branch's tap in a state. */
    public Complex tap(int branch, double[] state) {
        int at = 2 * (phasors() + freeTapOf(branch));
        Complex given = network.branches().get(branch).tap();
        return freeTapOf(branch) < 0 ? given : freeTaps.get(freeTapOf(branch)).tap(given, state[at], state[at + 1]);
    }

    public int home(int unknown) {
        return home[unknown];
    }

    /** The closed branches at a bus. */
    public int[] branchesAt(int bus) {
        return Arrays.stream(incident, start[bus], start[bus + 1])
                .filter(k -> network.branches().get(k).inService())
                .toArray();
    }

    /** Fills the terms with a bus's voltage. */
    public Terms voltage(int bus, Terms terms) {
        terms.size = 0;
        terms.add(node[bus], ratio[bus]);
        return terms;
    }

    /** Fills the terms with the current from a bus into a branch, or with its injection. They always include the bus. */
    public Terms current(int bus, int branch, Terms terms) {
        terms.size = 0;
        Complex shunt = branch == Meter.NO_BRANCH ? network.buses().get(bus).shunt() : Complex.ZERO;
        terms.add(node[bus], shunt.times(ratio[bus]));
        if (branch == Meter.NO_BRANCH) {
            for (int p = start[bus]; p < start[bus + 1]; p++) {
                Branch closed = network.branches().get(incident[p]);
                if (!closed.inService()) {
                    continue;
                }
                addEnd(incident[p], bus == closed.from(), terms);
                if (closed.from() == closed.to()) {
                    addEnd(incident[p], false, terms);
                }
            }
        } else if (network.branches().get(branch).inService()) {
            addEnd(branch, bus == network.branches().get(branch).from(), terms);
        }
        return terms;
    }

    /** Fills the terms with the phasor that a meter depends on. */
    public Terms phasor(Meter meter, Terms terms) {
        return meter.type().isVoltage() ? voltage(meter.bus(), terms) : current(meter.bus(), meter.branch(), terms);
    }

    /** The pi section sees the from bus's voltage divided by the tap, and that bus its current divided by the conjugate. */
    private void addEnd(int index, boolean atFrom, Terms terms) {
        Branch branch = network.branches().get(index);
        Complex overTap = branch.tap().inverse();
        Complex fromSide = ratio[branch.from()].times(overTap);
        Complex toSide = ratio[branch.to()];
        Complex series = atFrom ? overTap.conjugate() : new Complex(-1, 0);
        if (atFrom) {
            terms.add(node[branch.from()], branch.fromShunt().times(fromSide).times(series));
        } else {
            terms.add(node[branch.to()], branch.toShunt().times(toSide));
        }
        if (freeTapOf(index) >= 0) {
            // The current is not linear in that, but its rows need the entry.
            terms.add(phasors() + freeTapOf(index), Complex.ZERO);
        }
        if (currentUnknown[index] >= 0) {
            terms.add(currentUnknown[index], series.times(currentUnit()));
        } else {
            Complex admittance = branch.impedance().inverse().times(series);
            terms.add(node[branch.from()], admittance.times(fromSide));
            terms.add(node[branch.to()], admittance.times(toSide).times(-1));
        }
    }

    /** Whether the unknowns are the buses' voltages. */
    private boolean isPlain() {
        return nodes == home.length && nodes == node.length;
    }

    /** Each bus's voltage in a state, wholly NaN if either part is. Without switches, that is the state itself. */
    public double[] voltages(double[] state) {
        double[] voltages = isPlain() ? state : new double[2 * node.length];
        voltages(state, voltages);
        return voltages;
    }

    /** The same, at no cost if the state is {@code whole}, without NaN, and each bus is a node. */
    public double[] voltages(double[] state, boolean whole) {
        return whole && isPlain() ? state : voltages(state);
    }

    /** The same into an array, which may be the state itself only if each bus is a node. */
    public void voltages(double[] state, double[] voltages) {
        for (int bus = 0; bus < node.length; bus++) {
            double re = state[2 * node[bus]];
            double im = state[2 * node[bus] + 1];
            boolean same = isPlain() && !Double.isNaN(re + im);
            voltages[2 * bus] = same ? re : ratio[bus].re() * re - ratio[bus].im() * im;
            voltages[2 * bus + 1] = same ? im : ratio[bus].re() * im + ratio[bus].im() * re;
        }
    }

    /** The flat profile: 1 + 0j at each node, and no current. */
    public double[] flat() {
        double[] state = new double[2 * home.length];
        for (int n = 0; n < nodes; n++) {
            state[2 * n] = 1;
        }
        return state;
    }

    /** The voltages that the case gives, as a state. */
    public double[] caseState() {
        double[] state = flat();
        for (int n = 0; n < nodes; n++) {
            Complex voltage = network.buses().get(home[n]).voltage();
            state[2 * n] = voltage.abs() > 0 ? voltage.re() : 1;
            state[2 * n + 1] = voltage.im();
        }
        return state;
    }
}
