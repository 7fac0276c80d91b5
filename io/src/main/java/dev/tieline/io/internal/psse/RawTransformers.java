package dev.tieline.io.internal.psse;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.cases.NetworkDraft;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * PSS/E's transformers. Each winding is an ideal ratio t between its bus and the impedance, and the magnetising admittance
 * stands at the first winding's bus. Three windings meet at a star point. Some programs write a code of 0 for 1.
 */
final class RawTransformers {
    private static final String[] BUS = {"ibus", "jbus", "kbus"};
    private static final String[] PAIR = {"1_2", "2_3", "3_1"};

    /** The status at which each winding alone is out of service. */
    private static final int[] OUT = {4, 2, 3};

    private final RawData data;
    private final NetworkDraft draft;
    private final RawBuses buses;
    private final BranchIds ids = new BranchIds();

    /** The impedance correction tables: factors by ratio or by angle. */
    private final Map<Integer, TreeMap<Double, Complex>> tables = new HashMap<>();

    RawTransformers(RawData data, NetworkDraft draft, RawBuses buses) {
        this.data = data;
        this.draft = draft;
        this.buses = buses;
        data.forEach(Section.CORRECTION, point -> {
            if (point.complex("refact", "imfact").abs() > 0) {
                tables.computeIfAbsent(point.whole("itable", 0), none -> new TreeMap<>())
                        .put(point.number("tap", 0), point.complex("refact", "imfact"));
            }
        });
    }

    void addAll() {
        for (int windings = 2; windings <= 3; windings++) {
            boolean three = windings == 3;
            data.forEach(Section.TRANSFORMER, t -> {
                if (three && t.busNumber("kbus") != 0) {
                    addThreeWindings(t);
                } else if (!three && t.busNumber("kbus") == 0) {
                    addTwoWindings(t);
                }
            });
        }
    }

    private String id(RawRecord t, int windings) {
        return ids.of(t, "T", Arrays.copyOf(BUS, windings));
    }

    private void addTwoWindings(RawRecord t) {
        String circuit = t.text("ckt", "1");
        double second = ratio(t, 1);
        Complex tap = Complex.polar(ratio(t, 0) / second, t.number("ang1", 0));
        Branch branch = new Branch(
                id(t, 2),
                buses.at(t, "ibus", "2", circuit, "jbus"),
                buses.at(t, "jbus", "2", circuit, "ibus"),
                impedance(t, 0).times(correction(t, 0)).times(second * second),
                magnetising(t).times(tap.abs() * tap.abs()),
                Complex.ZERO,
                tap,
                t.code("stat", 1, 0, 4) != 0);
        int added = draft.add(branch);
        draft.nameBranch(added, t.text("name", ""));
        draft.nameBranch(added, branch.id().replace(" ", ""));
    }

    private void addThreeWindings(RawRecord t) {
        String id = id(t, 3);
        int status = t.code("stat", 1, 0, 4);
        boolean byPairs = t.whole("zcod", 0) == 1;
        Complex[] between = new Complex[3];
        Arrays.setAll(between, k -> impedance(t, k).times(byPairs ? correction(t, k) : Complex.ONE));
        int[] ends = new int[3];
        Arrays.setAll(ends, k -> buses.at(t, BUS[k], "3", t.text("ckt", "1"), BUS[(k + 1) % 3], BUS[(k + 2) % 3]));
        int live = status == OUT[0] ? 1 : 0;
        int star = draft.addStar(
                id, 1, draft.bus(ends[live]).voltage().times(tap(t, live).inverse()), ends[0]);
        for (int k = 0; k < 3; k++) {
            Complex leg = between[k]
                    .plus(between[(k + 2) % 3])
                    .minus(between[(k + 1) % 3])
                    .times(0.5);
            Complex shunt = k == 0 ? magnetising(t).times(Math.pow(ratio(t, 0), 2)) : Complex.ZERO;
            int added = draft.add(new Branch(
                    id + "_leg" + (k + 1),
                    ends[k],
                    star,
                    leg.times(byPairs ? Complex.ONE : correction(t, k)),
                    shunt,
                    Complex.ZERO,
                    tap(t, k),
                    status != 0 && status != OUT[k]));
            draft.nameBranch(added, t.text("name", ""));
            draft.nameBranch(added, id);
        }
    }

    private Complex tap(RawRecord t, int winding) {
        return Complex.polar(ratio(t, winding), t.number("ang" + (winding + 1), 0));
    }

    /** A winding's nominal voltage, as a share of its bus's base. */
    private double nominal(RawRecord t, int winding) {
        double base = buses.record(t, BUS[winding]).number("baskv", 0);
        double nominal = t.number("nomv" + (winding + 1), 0);
        return base > 0 && nominal > 0 ? nominal / base : 1;
    }

    /** A winding's voltage, as a share of its bus's base. By CW it is given so, in kV, or as a share of its nominal voltage. */
    private double ratio(RawRecord t, int winding) {
        String field = "windv" + (winding + 1);
        int code = t.code("cw", 1, 0, 3);
        double base = buses.record(t, BUS[winding]).number("baskv", 0);
        base = base > 0 ? base : t.number("nomv" + (winding + 1), 0);
        if (code == 2 && !(base > 0)) {
            throw t.error(field, "is in kV, but its bus has no base voltage", "Give the bus one");
        }
        double ratio =
                code == 2 ? t.number(field, base) / base : t.number(field, 1) * (code == 3 ? nominal(t, winding) : 1);
        // MATPOWER writes the ratio 0 that means 1 in its own tables.
        if (ratio == 0 && code == 1) {
            t.warn(field.toUpperCase(Locale.ROOT) + " is 0, which is taken for a ratio of 1", "Give the ratio");
            return 1;
        }
        if (!(ratio > 0)) {
            throw t.error(field, "is no winding's voltage", "Give a positive one");
        }
        return ratio;
    }

    private double rating(RawRecord t, int pair) {
        double rating = t.number("sbase" + PAIR[pair], 0);
        return rating > 0 ? rating : data.baseMva;
    }

    /** Between a winding and the next. By CZ it is on the system's base, on the pair's, or a load loss in W and a magnitude. */
    private Complex impedance(RawRecord t, int pair) {
        Complex given = t.complex("r" + PAIR[pair], "x" + PAIR[pair]);
        int code = t.code("cz", 1, 0, 3);
        if (code == 3) {
            double r = given.re() / 1e6 / rating(t, pair);
            if (Math.abs(r) > Math.abs(given.im())) {
                throw t.error(
                        "r" + PAIR[pair],
                        "is a load loss that the impedance is too small for",
                        "With CZ 3, give the loss in W and the impedance in pu");
            }
            given = new Complex(r, Math.copySign(Math.sqrt(given.im() * given.im() - r * r), given.im()));
        }
        return code <= 1 ? given : given.times(data.baseMva / rating(t, pair));
    }

    /** By CM it is an admittance, or a no-load loss in W and an exciting current at the first winding's nominal voltage. */
    private Complex magnetising(RawRecord t) {
        Complex given = t.complex("mag1", "mag2");
        if (t.code("cm", 1, 0, 2) <= 1) {
            return given;
        }
        double g = given.re() / 1e6 / data.baseMva;
        double y = given.im() * rating(t, 0) / data.baseMva;
        return new Complex(g, -Math.sqrt(Math.max(0, y * y - g * g))).times(Math.pow(nominal(t, 0), -2));
    }

    /** The factor of a winding's table, between its points and level beyond them. A table that reaches past usual ratios is one of angles. */
    private Complex correction(RawRecord t, int winding) {
        int number = t.whole("tab" + (winding + 1), 0);
        TreeMap<Double, Complex> table = tables.get(number);
        if (table == null) {
            if (number > 0) {
                t.warn(
                        "this transformer names the impedance correction table " + number
                                + ", which the file lacks, so its impedance is not corrected",
                        "Add the table");
            }
            return Complex.ONE;
        }
        double at = table.firstKey() < 0.5 || table.lastKey() > 1.5
                ? t.number("ang" + (winding + 1), 0)
                : ratio(t, winding);
        Map.Entry<Double, Complex> below = Objects.requireNonNullElse(table.floorEntry(at), table.firstEntry());
        Map.Entry<Double, Complex> above = Objects.requireNonNullElse(table.ceilingEntry(at), table.lastEntry());
        double span = above.getKey() - below.getKey();
        return below.getValue()
                .plus(above.getValue().minus(below.getValue()).times(span > 0 ? (at - below.getKey()) / span : 0));
    }
}
