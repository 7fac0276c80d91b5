package dev.tieline.grid.internal.network;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;

/** What meters read in a state, computed one at a time from the definitions. One owner. */
public class Quantities {
    private final Topology topology;
    private final double[] state;
    private final Terms terms = new Terms();

    public Quantities(Topology topology, double[] state) {
        this.topology = topology;
        this.state = state;
    }

    public Complex voltage(int bus) {
        return topology.voltage(bus, terms).value(state);
    }

    public Complex current(int bus, int branch) {
        Complex current = topology.current(bus, branch, terms).value(state);
        for (int k : topology.freeTapsIn(bus, branch)) {
            Branch given = topology.network().branches().get(k);
            Complex[] gains = FreeTap.gains(given, topology.tap(k, state), bus == given.from());
            current = current.plus(gains[0].times(voltage(given.from()))).plus(gains[1].times(voltage(given.to())));
        }
        return current;
    }

    public Complex power(int bus, int branch) {
        return voltage(bus).times(current(bus, branch).conjugate());
    }

    public double reading(Meter meter) {
        Complex phasor =
                switch (meter.type()) {
                    case VM, VA, V_RE, V_IM -> voltage(meter.bus());
                    case IM, IA, I_RE, I_IM ->
                        meter.isLocalAngle()
                                ? power(meter.bus(), meter.branch()).conjugate()
                                : current(meter.bus(), meter.branch());
                    case P, Q -> power(meter.bus(), meter.branch());
                };
        return switch (meter.type()) {
            case VM, IM -> phasor.abs();
            case VA, IA -> phasor.degrees();
            case V_RE, I_RE, P -> phasor.re();
            case V_IM, I_IM, Q -> phasor.im();
        };
    }

    /** A difference of angles, from -180 to 180 degrees. */
    public static double wrap(double degrees) {
        return degrees - 360 * Math.rint(degrees / 360);
    }
}
