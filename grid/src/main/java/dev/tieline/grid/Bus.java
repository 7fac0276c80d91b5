package dev.tieline.grid;

/**
 * A bus. Start from {@link #of} and change it with the {@code with} methods.
 *
 * @param id its name in files and messages
 * @param baseKv the line-to-line base voltage; 0 if it is not known
 * @param kind its role
 * @param voltage the voltage that the case gives. Estimates use only a reference bus's angle
 * @param injection generation minus load in the case. Only pseudo-measurements use it
 * @param shunt the admittance to ground
 * @param area the case's control area
 * @param zone the case's zone
 * @param vmMin the lowest voltage magnitude that the case allows
 * @param vmMax the highest
 */
public record Bus(
        String id,
        double baseKv,
        Kind kind,
        Complex voltage,
        Complex injection,
        Complex shunt,
        String area,
        String zone,
        double vmMin,
        double vmMax) {
    /** A bus's role. */
    public enum Kind {
        /** It has a load, or a generator that does not hold the voltage. */
        LOAD,
        /** A generator holds its voltage. */
        GENERATOR,
        /** It keeps its angle where an island has no angle measurement. */
        REFERENCE,
        /** It has no load and no generator. */
        PASSIVE,
        /** A point inside equipment, such as a transformer's star point. Its injection is always held at zero. */
        INTERNAL,
        /** It is out of service. That it cannot be estimated is no fault. */
        ISOLATED
    }

    /** Checks the values. */
    public Bus {
        if (!(voltage.isFinite() && injection.isFinite() && shunt.isFinite() && baseKv >= 0)) {
            throw new IllegalArgumentException(
                    "bus " + id + " has a value that is not finite, or a negative base voltage");
        }
    }

    /** A load bus at 1 pu, in area and zone 1, with no shunt and no limits. */
    public static Bus of(String id, double baseKv) {
        return new Bus(
                id, baseKv, Kind.LOAD, Complex.ONE, Complex.ZERO, Complex.ZERO, "1", "1", 0, Double.POSITIVE_INFINITY);
    }

    /** A copy with another role. */
    public Bus withKind(Kind role) {
        return new Bus(id, baseKv, role, voltage, injection, shunt, area, zone, vmMin, vmMax);
    }

    /** A copy with another voltage and injection. */
    public Bus withOperatingPoint(Complex newVoltage, Complex newInjection) {
        return new Bus(id, baseKv, kind, newVoltage, newInjection, shunt, area, zone, vmMin, vmMax);
    }

    /** A copy with another shunt. */
    public Bus withShunt(Complex admittance) {
        return new Bus(id, baseKv, kind, voltage, injection, admittance, area, zone, vmMin, vmMax);
    }

    /** A copy in another area and zone. */
    public Bus withArea(String newArea, String newZone) {
        return new Bus(id, baseKv, kind, voltage, injection, shunt, newArea, newZone, vmMin, vmMax);
    }

    /** A copy with other limits. */
    public Bus withLimits(double lowest, double highest) {
        return new Bus(id, baseKv, kind, voltage, injection, shunt, area, zone, lowest, highest);
    }
}
