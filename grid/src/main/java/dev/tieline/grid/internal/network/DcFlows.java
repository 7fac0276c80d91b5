package dev.tieline.grid.internal.network;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;

/**
 * The DC model's active power: (angle across the branch, less its shift) / (reactance times tap), without losses. Its
 * state has each node's angle in radians, and the power through each branch without impedance.
 */
public final class DcFlows extends Quantities {
    private final Topology topology;
    private final double[] state;

    /** Takes a state as {@link Topology} has it. */
    public DcFlows(Topology topology, double[] state) {
        super(topology, state);
        this.topology = topology;
        this.state = state;
    }

    /** Fills the real parts of the terms with a meter's coefficients, and returns what it reads when the state is zero. */
    public static double equation(Topology topology, Meter meter, Terms terms) {
        int bus = meter.bus();
        terms.size = 0;
        if (meter.type() == MeterType.VA) {
            terms.add(topology.node(bus), new Complex(Math.toDegrees(1), 0));
            return topology.ratio(bus).degrees();
        }
        double offset = meter.branch() == Meter.NO_BRANCH
                ? topology.network().buses().get(bus).shunt().re()
                : 0;
        for (int k : branches(topology, bus, meter.branch())) {
            Branch branch = topology.network().branches().get(k);
            if (topology.currentUnknown(k) >= 0) {
                terms.add(topology.currentUnknown(k), new Complex(sign(branch, bus) * topology.currentUnit(), 0));
                continue;
            }
            double stiffness = sign(branch, bus) * susceptance(branch);
            terms.add(topology.node(branch.from()), new Complex(stiffness, 0));
            terms.add(topology.node(branch.to()), new Complex(-stiffness, 0));
            offset += stiffness
                    * Math.toRadians(topology.ratio(branch.from()).degrees()
                            - topology.ratio(branch.to()).degrees()
                            - branch.tap().degrees());
        }
        return offset;
    }

    private static int[] branches(Topology topology, int bus, int branch) {
        return branch == Meter.NO_BRANCH
                ? topology.branchesAt(bus)
                : topology.network().branches().get(branch).inService() ? new int[] {branch} : new int[0];
    }

    private static int sign(Branch branch, int bus) {
        return branch.from() == branch.to() ? 0 : bus == branch.from() ? 1 : -1;
    }

    private static double susceptance(Branch branch) {
        if (branch.impedance().im() == 0) {
            throw new IllegalArgumentException(
                    "branch " + branch.id() + " has no reactance, so the DC model cannot carry it");
        }
        return 1 / (branch.impedance().im() * branch.tap().abs());
    }

    /** The reactive part is NaN. */
    @Override
    public Complex power(int bus, int branch) {
        double sum = branch == Meter.NO_BRANCH
                ? topology.network().buses().get(bus).shunt().re()
                : 0;
        for (int k : branches(topology, bus, branch)) {
            Branch b = topology.network().branches().get(k);
            double across = voltage(b.from())
                    .times(voltage(b.to()).times(b.tap()).conjugate())
                    .degrees();
            sum += sign(b, bus)
                    * (topology.currentUnknown(k) >= 0
                            ? state[2 * topology.currentUnknown(k)] * topology.currentUnit()
                            : susceptance(b) * Math.toRadians(across));
        }
        return new Complex(sum, Double.NaN);
    }

    @Override
    public Complex current(int bus, int branch) {
        return new Complex(Double.NaN, Double.NaN);
    }
}
