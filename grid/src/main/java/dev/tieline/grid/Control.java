package dev.tieline.grid;

import java.util.Optional;

/**
 * A value in each frame that sets the network or a meter: a breaker, a tap, a shunt or a sigma. In a frame, the controls' values follow the meters' readings. One
 * that is NaN keeps the last of its batch; before the first, the network's own holds. Immutable.
 */
public final class Control {
    /** What a value means. */
    public enum Kind {
        /** 1 for a closed branch or switch, 0 for an open one. */
        STATUS,
        /** A transformer's ratio, as in {@link Branch#tap}. */
        TAP,
        /** The position of its {@link TapChanger} for the ratio. */
        TAP_STEP,
        /** Its phase shift, in degrees. */
        SHIFT,
        /** The position of its {@link TapChanger} for the shift. */
        SHIFT_STEP,
        /** A bus's whole shunt susceptance, in per unit. */
        SHUNT_B,
        /** A meter's sigma, in per unit or degrees. Each change costs a preparation; a reading that is merely missing needs none. */
        SIGMA
    }

    private final String id;
    private final Kind kind;
    private final int element;

    private final double sigma;

    private Control(String id, Kind kind, int element, double sigma) {
        this.sigma = sigma;
        this.id = id;
        this.kind = kind;
        this.element = element;
    }

    /** The element is the number of a bus for {@link Kind#SHUNT_B}, of a meter for {@link Kind#SIGMA}, and else of a branch. */
    public static Control of(String id, Kind kind, int element) {
        return new Control(id, kind, element, 0);
    }

    /**
     * A copy whose values are readings with this standard deviation, in their own unit. The tap or the shift is then estimated in each frame: see
     * {@link GridEstimate#taps}. With 0 they are taken as given.
     */
    public Control withSigma(double value) {
        if (!(value >= 0 && Double.isFinite(value))
                || (value > 0 && (kind == Kind.STATUS || kind == Kind.SHUNT_B || kind == Kind.SIGMA))) {
            throw new IllegalArgumentException("control " + id + " cannot have the sigma " + value
                    + ": only a tap or a shift has one, and that is positive");
        }
        return new Control(id, kind, element, value);
    }

    /** See {@link #withSigma}. */
    public double sigma() {
        return sigma;
    }

    /** Its name in files and messages. */
    public String id() {
        return id;
    }

    /** What its values mean. */
    public Kind kind() {
        return kind;
    }

    /** The number of the branch, bus or meter that it sets. */
    public int element() {
        return element;
    }

    /** Why a value cannot be its own in a network, as a clause; empty if it can, or is NaN. */
    public Optional<String> fault(double value, Network network) {
        String rule =
                switch (kind) {
                    case STATUS -> value == 0 || value == 1 ? null : "a status is 1 for closed or 0 for open";
                    case TAP ->
                        value >= 0.1 && value <= 10 ? null : "a ratio is near 1, and a position needs the unit step";
                    case SHIFT -> Math.abs(value) <= 360 ? null : "a shift is within 360 degrees";
                    case SHUNT_B -> Double.isFinite(value) ? null : "a susceptance is finite";
                    case SIGMA -> value >= 0 ? null : "a sigma is not negative";
                    case TAP_STEP, SHIFT_STEP ->
                        network.tapChanger(element, kind == Kind.SHIFT_STEP)
                                .map(changer -> changer.has(value)
                                        ? ""
                                        : "its positions run from " + changer.lowest() + " to " + changer.highest())
                                .orElse("the grid gives its branch no such steps");
                };
        return rule == null || rule.isEmpty() || Double.isNaN(value)
                ? Optional.empty()
                : Optional.of(id + " is " + value + ", but " + rule);
    }
}
