package dev.tieline.io.internal.cases;

import dev.tieline.grid.Complex;

/**
 * What a file says of one bus's operating point. Most files hold a solved power flow; some hold only a first guess.
 *
 * @param magnitude the voltage as it is written, in units of which {@code unit} make 1 pu; NaN if there is none
 * @param degrees its angle
 * @param injection generation minus load; a part that the file does not determine is NaN
 */
public record StoredBus(double magnitude, double unit, double degrees, Complex injection) {
    public static final Complex ANY_INJECTION = new Complex(Double.NaN, Double.NaN);

    /** For a bus whose voltage the file does not give. */
    public static final StoredBus UNKNOWN = new StoredBus(Double.NaN, 1, Double.NaN, Complex.ZERO);

    Complex voltage() {
        return Complex.polar(magnitude / unit, degrees);
    }
}
