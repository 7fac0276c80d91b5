package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.LineCharacteristics;
import dev.tieline.grid.Complex;

/** A pi section in ohms and siemens, behind an ideal transformer that multiplies the from side's voltage by rho. */
public record PiSection(Complex impedance, Complex fromShunt, Complex toShunt, Complex rho) {
    static PiSection transformer(double r, double x, double g, double b, double ratio) {
        return new PiSection(new Complex(r, x), new Complex(g, b), Complex.ZERO, new Complex(ratio, 0));
    }

    static PiSection line(LineCharacteristics line) {
        return new PiSection(
                new Complex(line.getR(), line.getX()),
                new Complex(line.getG1(), line.getB1()),
                new Complex(line.getG2(), line.getB2()),
                Complex.ONE);
    }

    /** The same at a step of a tap changer. */
    PiSection stepped(Taps.Step step) {
        return new PiSection(
                percent(impedance, step.r(), step.x()),
                percent(fromShunt, step.g(), step.b()),
                toShunt,
                rho.times(Complex.polar(step.rho(), step.alpha())));
    }

    private static Complex percent(Complex value, double re, double im) {
        return new Complex(value.re() * (1 + re / 100), value.im() * (1 + im / 100));
    }

    /** The same with half of its from shunt at each end. */
    PiSection split() {
        return new PiSection(impedance, fromShunt.times(0.5), toShunt.plus(fromShunt.times(0.5)), rho);
    }

    /** This line and another after it, as one: the shunt where they meet is shared between the ends. */
    public PiSection followedBy(PiSection next) {
        Complex middle = toShunt.plus(next.fromShunt);
        Complex whole = impedance
                .plus(next.impedance)
                .plus(impedance.times(next.impedance).times(middle));
        Complex share = whole.abs() > 0 ? middle.times(whole.inverse()) : Complex.ZERO;
        return new PiSection(
                whole,
                fromShunt.plus(whole.abs() > 0 ? share.times(next.impedance) : middle),
                next.toShunt.plus(share.times(impedance)),
                Complex.ONE);
    }

    /** The same with its to side lagging by so many degrees more. */
    PiSection lagging(double degrees) {
        return new PiSection(impedance, fromShunt, toShunt, rho.times(Complex.polar(1, -degrees)));
    }
}
