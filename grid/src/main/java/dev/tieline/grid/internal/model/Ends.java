package dev.tieline.grid.internal.model;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.network.Quantities;

/** A change of the currents from a branch's two buses into it. The factories give first derivatives in a state. */
public record Ends(Complex from, Complex to) {
    public static final Complex J = new Complex(0, 1);

    /** For a further current through the series impedance. */
    public static Ends series(Branch branch, Complex current) {
        return new Ends(current.times(branch.tap().inverse().conjugate()), current.times(-1));
    }

    /** For so much more impedance. */
    public static Ends impedance(Branch branch, Quantities state, Complex more) {
        Complex admittance = branch.impedance().inverse();
        return series(
                branch, through(branch, state).times(admittance).times(more).times(-1));
    }

    /** For the shunts at the two ends, by their logarithms. */
    public static Ends shunts(Branch branch, Quantities state, double atFrom, double atTo) {
        return new Ends(
                inner(branch, state)
                        .times(branch.fromShunt())
                        .times(branch.tap().inverse().conjugate())
                        .times(atFrom),
                state.voltage(branch.to()).times(branch.toShunt()).times(atTo));
    }

    /** For the tap times 1 + η. */
    public static Ends tap(Branch branch, Quantities state, Complex eta) {
        Complex fall = inner(branch, state).times(eta).times(-1);
        Complex series = fall.times(branch.impedance().inverse());
        Complex inside = through(branch, state).plus(inner(branch, state).times(branch.fromShunt()));
        return new Ends(
                series.plus(fall.times(branch.fromShunt()))
                        .minus(inside.times(eta.conjugate()))
                        .times(branch.tap().inverse().conjugate()),
                series.times(-1));
    }

    /** For a rise of the voltage at one bus's end alone. */
    public static Ends voltage(Branch branch, int bus, Complex rise) {
        Complex overTap = branch.tap().inverse();
        Complex from = bus == branch.from() ? rise.times(overTap) : Complex.ZERO;
        Complex to = bus == branch.from() ? Complex.ZERO : rise;
        Complex series = from.minus(to).times(branch.impedance().inverse());
        return new Ends(
                series.plus(from.times(branch.fromShunt())).times(overTap.conjugate()),
                to.times(branch.toShunt()).minus(series));
    }

    /** The voltage behind the tap. */
    private static Complex inner(Branch branch, Quantities state) {
        return state.voltage(branch.from()).times(branch.tap().inverse());
    }

    static Complex through(Branch branch, Quantities state) {
        return inner(branch, state)
                .minus(state.voltage(branch.to()))
                .times(branch.impedance().inverse());
    }
}
