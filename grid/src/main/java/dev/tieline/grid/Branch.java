package dev.tieline.grid;

/**
 * A line, transformer or closed switch: an ideal transformer at the from end, then a pi section, as in MATPOWER. Where
 * the impedance is below 1e-6 pu the two buses act as one, and the current between them is estimated as a state.
 *
 * @param id its name in files and messages
 * @param from the number of the bus with the tap
 * @param to the number of the other bus
 * @param impedance the series impedance
 * @param fromShunt the admittance to ground at the from end of the pi section
 * @param toShunt the same at the to end
 * @param tap the from bus's voltage divided by the pi section's
 * @param inService false if it is open
 */
public record Branch(
        String id,
        int from,
        int to,
        Complex impedance,
        Complex fromShunt,
        Complex toShunt,
        Complex tap,
        boolean inService) {
    /** Checks the values. */
    public Branch {
        if (!(impedance.isFinite() && fromShunt.isFinite() && toShunt.isFinite() && tap.isFinite() && tap.abs() > 0)) {
            throw new IllegalArgumentException("branch " + id + " has a value that is not finite, or a tap of zero");
        }
    }

    /** A line in service, with half of its charging susceptance b at each end. */
    public static Branch line(String id, int from, int to, double r, double x, double b) {
        Complex half = new Complex(0, b / 2);
        return new Branch(id, from, to, new Complex(r, x), half, half, Complex.ONE, true);
    }

    /** A copy with a tap ratio and a phase shift in degrees, by which the to end lags. */
    public Branch withTap(double ratio, double shift) {
        return new Branch(id, from, to, impedance, fromShunt, toShunt, Complex.polar(ratio, shift), inService);
    }

    /** A copy that is closed or open. */
    public Branch withService(boolean closed) {
        return new Branch(id, from, to, impedance, fromShunt, toShunt, tap, closed);
    }

    /** The bus at the other end from the given one. */
    public int otherEnd(int bus) {
        return bus == from ? to : from;
    }
}
