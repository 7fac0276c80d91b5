package dev.tieline.io.internal.pgm;

import dev.tieline.grid.Complex;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A branch of power-grid-model's, or one winding of a three-winding transformer, as a pi section in per unit.
 *
 * @param id that of its component, and for a winding also its number
 * @param from the id of a node
 * @param to that of a node, or of a star point
 * @param shunt the whole admittance to ground
 */
record Leg(
        String id,
        String from,
        String to,
        boolean fromClosed,
        boolean toClosed,
        Complex impedance,
        Complex shunt,
        Complex tap) {
    static final String STAR = " star";

    /** Degrees in an hour of a vector group's clock. */
    private static final double HOUR = 30;

    /** The base power is in watts, and the frequency in hertz. */
    static List<Leg> of(Element e, PgmData data, double base, double frequency) {
        if (e.type().equals("three_winding_transformer")) {
            return IntStream.rangeClosed(1, 3)
                    .mapToObj(side -> winding(e, side, data, base))
                    .toList();
        }
        double from = data.node(e, "from_node").positive("u_rated");
        double to = data.node(e, "to_node").positive("u_rated");
        double ohms = to * to / base;
        if (e.type().equals("line") && from != to) {
            throw e.error("its nodes have different rated voltages");
        }
        Section section =
                switch (e.type()) {
                    case "line" ->
                        new Section(
                                new Complex(e.number("r1"), e.number("x1")),
                                new Complex(e.or("tan1", 0), 1).times(2 * Math.PI * frequency * e.number("c1")),
                                Complex.ONE);
                    case "generic_branch" ->
                        new Section(
                                new Complex(e.number("r1"), e.number("x1")),
                                new Complex(e.or("g1", 0), e.or("b1", 0)),
                                Complex.polar(e.or("k", 1), Math.toDegrees(e.or("theta", 0))));
                    case "transformer" -> {
                        double high = tapped(e, "u1", 0);
                        double low = tapped(e, "u2", 1);
                        double rating = e.positive("sn");
                        yield new Section(
                                series(atTap(e, "uk") / rating, atTap(e, "pk") / rating / rating, low),
                                magnetising(e, rating, low),
                                Complex.polar(high / low * to / from, HOUR * e.whole("clock")));
                    }
                    default -> new Section(Complex.ZERO, Complex.ZERO, Complex.ONE);
                };
        return List.of(section.leg(
                e,
                String.valueOf(e.id()),
                String.valueOf(e.whole("from_node")),
                String.valueOf(e.whole("to_node")),
                e.isOn("from_status"),
                e.isOn("to_status"),
                ohms));
    }

    /** In ohms and siemens, on the to side. */
    private record Section(Complex impedance, Complex shunt, Complex tap) {
        Leg leg(Element e, String id, String from, String to, boolean fromClosed, boolean toClosed, double ohms) {
            Leg leg = new Leg(id, from, to, fromClosed, toClosed, impedance.times(1 / ohms), shunt.times(ohms), tap);
            if (!(Double.isFinite(leg.impedance.abs() + leg.shunt.abs() + tap.abs()) && tap.abs() > 0)) {
                throw e.error("its impedance, its shunt or its ratio is not finite, or the ratio is zero");
            }
            return leg;
        }
    }

    /** The star point has the first node's voltage. Each winding has half of its two pairs' impedances, less that of the third pair. */
    private static Leg winding(Element e, int side, PgmData data, double base) {
        double size = 0;
        double loss = 0;
        for (int pair : new int[] {12, 13, 23}) {
            double rating = Math.min(e.positive("sn_" + pair / 10), e.positive("sn_" + pair % 10));
            double share = pair / 10 == side || pair % 10 == side ? 0.5 : -0.5;
            size += share * atTap(e, "uk_" + pair) / rating;
            loss += share * atTap(e, "pk_" + pair) / rating / rating;
        }
        double first = tapped(e, "u1", 0);
        double star = data.node(e, "node_1").positive("u_rated");
        double ratio = tapped(e, "u" + side, side - 1)
                / first
                * star
                / data.node(e, "node_" + side).positive("u_rated");
        return new Section(
                        series(size, loss, first),
                        side == 1 ? magnetising(e, e.positive("sn_1"), first) : Complex.ZERO,
                        Complex.polar(ratio, side == 1 ? 0 : -HOUR * e.whole("clock_1" + side)))
                .leg(
                        e,
                        e.id() + "-" + side,
                        String.valueOf(e.whole("node_" + side)),
                        e.id() + STAR,
                        e.isOn("status_" + side),
                        true,
                        star * star / base);
    }

    /** From its size and its real part, each over the square of a voltage. A negative size is capacitive. */
    private static Complex series(double size, double loss, double volts) {
        return new Complex(loss, Math.copySign(Math.sqrt(Math.max(0, size * size - loss * loss)), size))
                .times(volts * volts);
    }

    private static Complex magnetising(Element e, double rating, double volts) {
        return series(-e.number("i0") * rating, e.number("p0"), 1 / volts);
    }

    /** The position, held within its range. */
    private static double position(Element e) {
        double min = e.number("tap_min");
        double max = e.number("tap_max");
        return Math.max(Math.min(min, max), Math.min(Math.max(min, max), e.or("tap_pos", e.or("tap_nom", 0))));
    }

    /** A winding's voltage, with the tap if that is on its side. */
    private static double tapped(Element e, String voltage, int side) {
        double direction = e.number("tap_max") > e.number("tap_min") ? 1 : -1;
        return e.positive(voltage)
                + (e.whole("tap_side") == side
                        ? direction * (position(e) - e.or("tap_nom", 0)) * e.number("tap_size")
                        : 0);
    }

    /** A value between those at the nominal position and at one end of the range. */
    private static double atTap(Element e, String attribute) {
        double nominal = e.or("tap_nom", 0);
        String end = (position(e) - nominal) * (e.number("tap_max") - nominal) > 0 ? "max" : "min";
        double reach = e.number("tap_" + end) - nominal;
        double value = e.number(attribute);
        return reach == 0
                ? value
                : value + (e.or(attribute + "_" + end, value) - value) * (position(e) - nominal) / reach;
    }
}
