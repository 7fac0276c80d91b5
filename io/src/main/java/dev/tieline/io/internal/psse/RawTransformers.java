package dev.tieline.io.internal.psse;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.cases.NetworkDraft;
import dev.tieline.io.internal.text.FortranNumbers;
import dev.tieline.io.internal.text.Source;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * PSS/E's transformers. Each winding is an ideal ratio t between its bus and the impedance, and the magnetising admittance
 * stands at the first winding's bus. Three windings meet at a star point. Some programs write a code of 0 for 1.
 */
final class RawTransformers {
    private static final String[] BUS = {"ibus", "jbus", "kbus"};
    private static final String[] PAIR = {"1_2", "2_3", "3_1"};

    /** The status at which each winding alone is out of service. */
    private static final int[] OUT = {4, 2, 3};

    /** A limit that is this many times the winding's ratio, or as much below it, is a program's filler in another unit. */
    private static final double WIDEST_RANGE = 3;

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
        Winding first = winding(t, 0);
        String id = id(t, 2);
        int from = buses.at(t, "ibus", "2", circuit, "jbus");
        int to = buses.at(t, "jbus", "2", circuit, "ibus");
        Complex impedance = impedance(t, 0);
        Complex magnetising = magnetising(t);
        boolean closed = t.code("stat", 1, 0, 4) != 0;
        int added = add(t, 0, first, winding -> {
            Complex tap = Complex.polar(winding.ratio() / second, winding.degrees());
            return new Branch(
                    id,
                    from,
                    to,
                    impedance.times(winding.correction()).times(second * second),
                    magnetising.times(tap.abs() * tap.abs()),
                    Complex.ZERO,
                    tap,
                    closed);
        });
        draft.nameBranch(added, t.text("name", ""));
        draft.nameBranch(added, id.replace(" ", ""));
    }

    private void addThreeWindings(RawRecord t) {
        String id = id(t, 3);
        int status = t.code("stat", 1, 0, 4);
        boolean byPairs = t.whole("zcod", 0) == 1;
        Complex[] given = new Complex[3];
        Arrays.setAll(given, k -> impedance(t, k));
        Winding[] windings = new Winding[3];
        Arrays.setAll(windings, k -> winding(t, k));
        int[] ends = new int[3];
        Arrays.setAll(ends, k -> buses.at(t, BUS[k], "3", t.text("ckt", "1"), BUS[(k + 1) % 3], BUS[(k + 2) % 3]));
        Complex[] between = new Complex[3];
        Arrays.setAll(between, k -> given[k].times(byPairs ? windings[k].correction() : Complex.ONE));
        int live = status == OUT[0] ? 1 : 0;
        int star = draft.addStar(
                id,
                1,
                draft.bus(ends[live]).voltage().times(windings[live].tap().inverse()),
                ends[0]);
        for (int k = 0; k < 3; k++) {
            int leg = k;
            String legId = id + "_leg" + (k + 1);
            Complex magnetising = k == 0 ? magnetising(t) : Complex.ZERO;
            int added = add(
                    t,
                    k,
                    windings[k],
                    winding -> new Branch(
                            legId,
                            ends[leg],
                            star,
                            given[leg]
                                    .times(byPairs ? winding.correction() : Complex.ONE)
                                    .plus(between[(leg + 2) % 3])
                                    .minus(between[(leg + 1) % 3])
                                    .times(0.5)
                                    .times(byPairs ? Complex.ONE : winding.correction()),
                            magnetising.times(Math.pow(winding.ratio(), 2)),
                            Complex.ZERO,
                            winding.tap(),
                            status != 0 && status != OUT[leg]));
            draft.nameBranch(added, t.text("name", ""));
            draft.nameBranch(added, id);
        }
    }

    /** Adds a winding's branch, with its NTP steps from RMI to RMA. Those have no default where they are in kV or degrees. */
    private int add(RawRecord t, int winding, Winding present, Function<Winding, Branch> branch) {
        int added = draft.add(branch.apply(present));
        double control = Math.abs(setting(t, "cod", winding, 0));
        boolean shifts = control == 3 || control == 5;
        if (!shifts && control != 0 && control != 1 && control != 2) {
            return added;
        }
        boolean defaults = !shifts && t.code("cw", 1, 0, 3) != 2;
        double unit = shifts ? 1 : share(t, winding, 1);
        double first = unit * setting(t, "rmi", winding, defaults ? 0.9 : Double.NaN);
        double last = unit * setting(t, "rma", winding, defaults ? 1.1 : Double.NaN);
        double count = setting(t, "ntp", winding, 33);
        boolean possible = shifts
                ? Math.max(Math.abs(first), Math.abs(last)) <= 360
                : Math.min(first, last) > present.ratio() / WIDEST_RANGE
                        && Math.max(first, last) < present.ratio() * WIDEST_RANGE;
        if (possible && first != last && count >= 2 && count == (int) count) {
            double step = (last - first) / (count - 1);
            draft.addSteps(added, shifts, 1, (int) count, k -> branch.apply(present.at(shifts, first + k * step)));
        }
        return added;
    }

    /** A field that only a winding's steps need, so that a fault in it costs no more than those; it is then NaN. */
    private static double setting(RawRecord t, String name, int winding, double fallback) {
        String field = name + (winding + 1);
        String cell = t.text(field, "").strip();
        double value = cell.isEmpty() ? fallback : FortranNumbers.parse(cell);
        if (!cell.isEmpty() && Double.isNaN(value)) {
            t.warn(
                    "this transformer's " + field.toUpperCase(Locale.ROOT) + ", " + Source.quote(cell)
                            + ", is not a number, so the winding has no steps",
                    "Correct it");
        }
        return value;
    }

    private Winding winding(RawRecord t, int winding) {
        int number = t.whole("tab" + (winding + 1), 0);
        if (number > 0 && !tables.containsKey(number)) {
            t.warn(
                    "this transformer names the impedance correction table " + number
                            + ", which the file lacks, so its impedance is not corrected",
                    "Add the table");
        }
        return new Winding(ratio(t, winding), t.number("ang" + (winding + 1), 0), tables.get(number));
    }

    /** A winding's nominal voltage, as a share of its bus's base. */
    private double nominal(RawRecord t, int winding) {
        double base = buses.record(t, BUS[winding]).number("baskv", 0);
        double nominal = t.number("nomv" + (winding + 1), 0);
        return base > 0 && nominal > 0 ? nominal / base : 1;
    }

    private double baseKv(RawRecord t, int winding) {
        double base = buses.record(t, BUS[winding]).number("baskv", 0);
        return base > 0 ? base : t.number("nomv" + (winding + 1), 0);
    }

    /** A voltage of a winding, as a share of its bus's base. By CW it is given so, in kV, or as a share of its nominal voltage. */
    private double share(RawRecord t, int winding, double given) {
        int code = t.code("cw", 1, 0, 3);
        return code == 2 ? given / baseKv(t, winding) : given * (code == 3 ? nominal(t, winding) : 1);
    }

    private double ratio(RawRecord t, int winding) {
        String field = "windv" + (winding + 1);
        int code = t.code("cw", 1, 0, 3);
        double base = baseKv(t, winding);
        if (code == 2 && !(base > 0)) {
            throw t.error(field, "is in kV, but its bus has no base voltage", "Give the bus one");
        }
        double ratio = share(t, winding, t.number(field, code == 2 ? base : 1));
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
}
