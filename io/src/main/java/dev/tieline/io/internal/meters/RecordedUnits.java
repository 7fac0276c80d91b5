package dev.tieline.io.internal.meters;

import dev.tieline.grid.Meter;
import dev.tieline.io.internal.text.Source;
import java.util.Locale;

/** The units that a file of frames gives its own values, in the many spellings of recorders and historians. */
public final class RecordedUnits {
    /** Patterns in turn, and what stands for each. A degree sign that was read in another encoding ends in one of its own, or is no character. */
    private static final String[][] SPELLINGS = {
        {"[-_ .()\\[\\]]|rms|pri(mary)?$", ""},
        {"^kilo", "k"},
        {"^mega", "m"},
        {"volts?", "v"},
        {"amp(ere)?s?$", "a"},
        {"watts?$", "w"},
        {"vars$", "var"},
        {"^(.?[°º\uFFFD]|degs|grad)$", "deg"},
        {"^rad(s|ian)$", "rad"},
        {"^perunit$", "pu"}
    };

    private RecordedUnits() {}

    private static String key(String recorded) {
        String unit = recorded.toLowerCase(Locale.ROOT);
        for (String[] spelling : SPELLINGS) {
            unit = unit.replaceAll(spelling[0], spelling[1]);
        }
        return unit;
    }

    public static boolean isUnit(String text) {
        return key(text).equals("pu") || Units.isKey(key(text));
    }

    /**
     * What turns a value in a recorded unit into one in its place's own; NaN, with a warning, if the unit is not known. Unless the recorded one says
     * so, only the meter's unit tells whether a voltage is between lines; so a meter that has no unit takes the values as they are.
     */
    public static double factor(String recorded, MeterTable table, int place, Source source) {
        String unit = key(recorded);
        if (unit.isEmpty()) {
            return 1;
        }
        double own = table.units()[place];
        if (place >= table.meters().size()) {
            return ofControl(unit, own, table.network().baseMva());
        }
        Meter meter = table.meters().get(place);
        if (unit.equals("pu") && !meter.type().isAngle()) {
            return 1 / own;
        }
        double given = Units.ofKey(unit, meter, table.network());
        if (Double.isNaN(given)) {
            source.warn(
                    0,
                    "the unit " + Source.quote(recorded) + " is none that is known for " + Source.quote(meter.id())
                            + ", so its readings are left out",
                    "Use V, kV, A, kA, MW, Mvar, deg, rad or pu");
            return Double.NaN;
        }
        if (meter.type().isAngle() || (unit.matches("k?vl[ln]") && Double.isFinite(given))) {
            return given / own;
        }
        if (own == 1) {
            source.warn(
                    0,
                    "channels in " + recorded
                            + " belong to meters that have no unit, so their values are taken for per unit",
                    "Give those meters a unit, such as V_ln or A");
            return 1;
        }
        // The two differ by a power of a thousand, and perhaps by the root of three that the meter's unit brings.
        return Math.pow(1000, Math.rint(Math.log10(given / own) / 3));
    }

    /** Other words, such as step or state, say what the measurement file says. */
    private static double ofControl(String unit, double own, double baseMva) {
        return switch (unit) {
            case "mvar" -> 1 / baseMva / own;
            case "kvar" -> 1e-3 / baseMva / own;
            case "rad", "radians" -> Math.toDegrees(1) / own;
            case "pu", "deg", "degree", "degrees" -> 1 / own;
            default -> 1;
        };
    }
}
