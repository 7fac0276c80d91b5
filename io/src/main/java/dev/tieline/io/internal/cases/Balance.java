package dev.tieline.io.internal.cases;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Tests the state that a file holds against the network as it was read: at each bus, the power that the voltages drive into
 * the branches must be the injection. Where a solved state fails at a few buses, something there was misread, or edited later.
 */
public final class Balance {
    /** What a power-flow program may leave at a bus, in pu. */
    private static final double SOLVER_TOLERANCE = 0.005;

    /** PSS/E gives both ends of a branch this short one voltage, so its flow is unknown, and its buses are tested together. Other programs give it a loss. */
    private static final double JUMPER = 1.001e-4;

    /** The rounding of a tap ratio and a phase shift together, and the least of an impedance as a share of it. */
    private static final double TAP_ROUNDING = 2e-5;

    private static final double LEAST_ROUNDING = 1e-5;

    /** The coarsest rounding that programs write, in pu and degrees. */
    private static final double COARSEST_MAGNITUDE = 5e-4;

    private static final double COARSEST_ANGLE = 5e-3;
    private static final double COARSEST_REACTANCE = 5e-5;

    /** With more than this share of the buses off, and more than a few, the state is taken for a first guess. */
    private static final double MOST_OFF = 0.1;

    private static final int FEW = 3;

    /** A bus at which the power does not balance, by how many MW and Mvar more than its injection leave it. */
    public record Mismatch(String bus, double mw, double mvar) {
        @Override
        public String toString() {
            return String.format(
                    Locale.ROOT,
                    "bus %s by %.1f MW and %.1f Mvar",
                    bus,
                    Math.rint(10 * mw) / 10 + 0.0,
                    Math.rint(10 * mvar) / 10 + 0.0);
        }
    }

    private final Network network;
    private final List<StoredBus> state;
    private final Complex[] voltage;

    /** By bus: its voltage's error; and at the first of the buses that jumpers join, their mismatch and what rounding may add. */
    private final double[] error;

    private final Complex[] mismatch;
    private final double[] allowed;
    private final Components joined;
    private final List<Mismatch> off = new ArrayList<>();
    private int tested;
    private double squares;

    public Balance(GridCase grid) {
        network = grid.network();
        state = grid.state();
        int buses = state.size();
        voltage = state.stream().map(StoredBus::voltage).toArray(Complex[]::new);
        error = new double[buses];
        mismatch = new Complex[buses];
        Arrays.fill(mismatch, Complex.ZERO);
        allowed = Doubles.filled(buses, SOLVER_TOLERANCE);
        joined = new Components(buses);
        if (state.stream()
                        .mapToDouble(StoredBus::degrees)
                        .filter(Double::isFinite)
                        .distinct()
                        .count()
                > 1) {
            Rounding magnitudes =
                    new Rounding(state.stream().mapToDouble(StoredBus::magnitude), Double.POSITIVE_INFINITY);
            Rounding angles = new Rounding(state.stream().mapToDouble(StoredBus::degrees), COARSEST_ANGLE);
            Arrays.setAll(
                    error,
                    b -> Math.min(
                                    COARSEST_MAGNITUDE,
                                    magnitudes.of(state.get(b).magnitude())
                                            / state.get(b).unit())
                            + Math.toRadians(angles.of(state.get(b).degrees())));
            List<Branch> closed =
                    network.branches().stream().filter(Branch::inService).toList();
            closed.stream().filter(this::isJumper).forEach(branch -> joined.join(branch.from(), branch.to()));
            findStarPoints(closed);
            addPowers(closed);
            judge();
        }
    }

    private boolean isJumper(Branch branch) {
        return branch.impedance().abs() < JUMPER;
    }

    /** A star point's voltage is that at which its legs' currents add up to zero. Legs end there. */
    private void findStarPoints(List<Branch> closed) {
        Map<Integer, List<Branch>> stars = closed.stream()
                .filter(leg -> network.buses().get(leg.to()).kind() == Bus.Kind.INTERNAL)
                .collect(Collectors.groupingBy(Branch::to));
        stars.forEach((star, legs) -> {
            Complex current = Complex.ZERO;
            Complex admittance = network.buses().get(star).shunt();
            for (Branch leg : legs) {
                Complex series = leg.impedance().abs() > 0 ? leg.impedance().inverse() : new Complex(0, -1e12);
                current = current.plus(series.times(behindTap(leg)));
                admittance = admittance.plus(series).plus(leg.toShunt());
            }
            voltage[star] = current.times(admittance.inverse());
            error[star] =
                    legs.stream().mapToDouble(leg -> error[leg.from()]).max().orElse(0);
        });
    }

    private Complex behindTap(Branch branch) {
        return voltage[branch.from()].times(branch.tap().inverse());
    }

    private void addPowers(List<Branch> closed) {
        Rounding reactances = new Rounding(
                closed.stream().mapToDouble(branch -> branch.impedance().im()), COARSEST_REACTANCE);
        for (int bus = 0; bus < voltage.length; bus++) {
            add(
                    bus,
                    power(voltage[bus], network.buses().get(bus).shunt().times(voltage[bus]))
                            .minus(state.get(bus).injection()),
                    0);
        }
        for (Branch branch : closed) {
            Complex near = behindTap(branch);
            Complex far = voltage[branch.to()];
            Complex current = Complex.ZERO;
            double doubt = 0;
            double size = branch.impedance().abs();
            if (size > 0) {
                Complex drop = near.minus(far);
                current = drop.times(branch.impedance().inverse());
                double rounding = error[branch.from()]
                        + error[branch.to()]
                        + (branch.tap().equals(Complex.ONE) ? 0 : TAP_ROUNDING);
                // A jumper's flow cancels between its buses, and only its loss is left.
                doubt = isJumper(branch)
                        ? current.abs() * (rounding + LEAST_ROUNDING * drop.abs())
                        : rounding * far.abs() / size
                                + current.abs() * Math.max(LEAST_ROUNDING, 2 * reactances.of(size) / size);
            }
            add(branch.from(), power(near, current.plus(branch.fromShunt().times(near))), doubt);
            add(branch.to(), power(far, branch.toShunt().times(far).minus(current)), doubt);
        }
    }

    private static Complex power(Complex voltage, Complex current) {
        return voltage.times(current.conjugate());
    }

    private void add(int bus, Complex power, double doubt) {
        int first = joined.root(bus);
        mismatch[first] = mismatch[first].plus(power);
        allowed[first] += doubt;
    }

    /** Many files have solved voltages, but not the output that the solution gave their generators. A slack's MW are left out, and all Mvar if most are off. */
    private void judge() {
        BitSet held = new BitSet();
        BitSet slack = new BitSet();
        for (int bus = 0; bus < voltage.length; bus++) {
            Bus.Kind kind = network.buses().get(bus).kind();
            if (kind == Bus.Kind.GENERATOR || kind == Bus.Kind.REFERENCE) {
                (kind == Bus.Kind.REFERENCE ? slack : held).set(joined.root(bus));
            }
        }
        held.or(slack);
        boolean stale = 2
                        * held.stream()
                                .filter(bus -> Math.abs(mismatch[bus].im()) > allowed[bus])
                                .count()
                > held.cardinality();
        for (int bus = 0; bus < voltage.length; bus++) {
            double p = slack.get(bus) ? Double.NaN : mismatch[bus].re();
            double q = stale && held.get(bus) ? Double.NaN : mismatch[bus].im();
            if (joined.root(bus) == bus
                    && network.buses().get(bus).kind() != Bus.Kind.ISOLATED
                    && !(Double.isNaN(p) && Double.isNaN(q))) {
                tested++;
                squares +=
                        ((Double.isNaN(p) ? 0 : p * p) + (Double.isNaN(q) ? 0 : q * q)) / (allowed[bus] * allowed[bus]);
                if (Math.abs(p) > allowed[bus] || Math.abs(q) > allowed[bus]) {
                    off.add(new Mismatch(
                            network.buses().get(bus).id(),
                            Double.isNaN(p) ? 0 : p * network.baseMva(),
                            Double.isNaN(q) ? 0 : q * network.baseMva()));
                }
            }
        }
        off.sort(Comparator.comparingDouble(m -> -Math.hypot(m.mw, m.mvar)));
    }

    /** The worst first. */
    public List<Mismatch> mismatches() {
        return off;
    }

    /** The length of all buses' mismatches together, each as a share of what is allowed there. */
    public double residual() {
        return Math.sqrt(squares);
    }

    /** Whether the file holds a solved state. */
    public boolean isSolved() {
        return tested > 0 && off.size() <= Math.max(FEW, MOST_OFF * tested);
    }

    /** What was found, as a clause. */
    public String verdict() {
        if (tested == 0) {
            return "the file holds no solved state to test the network against";
        }
        if (off.isEmpty()) {
            return String.format(
                    Locale.ROOT,
                    "the solved state in the file balances at all %,d buses that can be tested, to its rounding",
                    tested);
        }
        return String.format(
                Locale.ROOT,
                "the %s in the file %s not balance at %,d of %,d buses: %s",
                isSolved() ? "solved state" : "voltages",
                isSolved() ? "does" : "are no solved state, or do",
                off.size(),
                tested,
                off.stream().limit(FEW).map(Mismatch::toString).collect(Collectors.joining(", ")));
    }
}
