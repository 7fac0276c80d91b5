package dev.tieline.io.internal.meters;

import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Source;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The units of readings. Voltages are line-to-line unless they end in {@code _ln}; powers are three-phase. */
public final class Units {
    private static final double ROOT_3 = Math.sqrt(3);
    private static final Map<String, Double> KILOVOLTS =
            Map.of("kv", 1.0, "v", 1e-3, "kvll", 1.0, "vll", 1e-3, "kvln", ROOT_3, "vln", ROOT_3 / 1e3);
    private static final Map<String, Double> KILOAMPERES = Map.of("ka", 1.0, "a", 1e-3);
    private static final Map<String, Double> MEGAWATTS = Map.of("mw", 1.0, "kw", 1e-3, "w", 1e-6);
    private static final Map<String, Double> MEGAVARS = Map.of("mvar", 1.0, "kvar", 1e-3, "var", 1e-6);
    private static final Map<String, Double> DEGREES =
            Map.of("deg", 1.0, "degree", 1.0, "degrees", 1.0, "°", 1.0, "rad", 180 / Math.PI, "radians", 180 / Math.PI);

    private Units() {}

    /** What 1 in the row's unit is, in per unit or degrees. */
    static double inPerUnit(CsvTable table, int column, MeterType type, Bus bus, double baseMva) {
        if (table.text(column).isEmpty()) {
            return 1;
        }
        String unit = table.text(column).toLowerCase(Locale.ROOT).replaceAll("[-_ .()]", "");
        if (unit.equals("pu") && !type.isAngle()) {
            return 1;
        }
        return switch (type) {
            case VA, IA -> find(table, column, DEGREES.get(unit), "deg or rad");
            case P -> find(table, column, MEGAWATTS.get(unit), "pu, MW, kW or W") / baseMva;
            case Q -> find(table, column, MEGAVARS.get(unit), "pu, Mvar, kvar or var") / baseMva;
            case VM, V_RE, V_IM ->
                find(table, column, KILOVOLTS.get(unit), "pu, kV or V (line-to-line), or kV_ln or V_ln")
                        / baseKv(table, bus);
            case IM, I_RE, I_IM ->
                find(table, column, KILOAMPERES.get(unit), "pu, kA or A") * ROOT_3 * baseKv(table, bus) / baseMva;
        };
    }

    /** What 1 in a unit, without its marks and in lower case, is in per unit or degrees; NaN if it is none of the meter's. */
    static double ofKey(String unit, Meter meter, Network network) {
        double kv = network.buses().get(meter.bus()).baseKv();
        return switch (meter.type()) {
            case VA, IA -> DEGREES.getOrDefault(unit, Double.NaN);
            case P -> MEGAWATTS.getOrDefault(unit, Double.NaN) / network.baseMva();
            case Q -> MEGAVARS.getOrDefault(unit, Double.NaN) / network.baseMva();
            case VM, V_RE, V_IM -> KILOVOLTS.getOrDefault(unit, Double.NaN) / kv;
            case IM, I_RE, I_IM -> KILOAMPERES.getOrDefault(unit, Double.NaN) * ROOT_3 * kv / network.baseMva();
        };
    }

    static boolean isKey(String unit) {
        return Stream.of(KILOVOLTS, KILOAMPERES, MEGAWATTS, MEGAVARS, DEGREES)
                .anyMatch(known -> known.containsKey(unit));
    }

    /** The unit of which 1 is so much in per unit or degrees; empty if that is 1. */
    public static String name(double factor, Meter meter, Network network) {
        double kv = network.buses().get(meter.bus()).baseKv();
        double mva = network.baseMva();
        return factor == 1
                ? ""
                : switch (meter.type()) {
                    case VA, IA -> "rad";
                    case P -> nearest(factor * mva, MEGAWATTS, "MW", "kW", "W");
                    case Q -> nearest(factor * mva, MEGAVARS, "Mvar", "kvar", "var");
                    case VM, V_RE, V_IM -> nearest(factor * kv, KILOVOLTS, "kV", "V", "kV_ln", "V_ln");
                    case IM, I_RE, I_IM -> nearest(factor * mva / (ROOT_3 * kv), KILOAMPERES, "kA", "A");
                };
    }

    private static String nearest(double size, Map<String, Double> sizes, String... names) {
        return Arrays.stream(names)
                .filter(name -> Math.abs(size
                                        / sizes.getOrDefault(
                                                name.toLowerCase(Locale.ROOT).replace("_", ""), 0.0)
                                - 1)
                        < 1e-9)
                .findFirst()
                .orElseThrow();
    }

    private static double find(CsvTable table, int column, @Nullable Double factor, String choices) {
        if (factor == null) {
            throw table.error(
                    "the unit " + Source.quote(table.text(column)) + " does not fit this type", "Use " + choices);
        }
        return factor;
    }

    private static double baseKv(CsvTable table, Bus bus) {
        if (!(bus.baseKv() > 1e-6 && bus.baseKv() < 1e6)) {
            throw table.error(
                    "the grid gives bus " + bus.id() + " no base voltage",
                    "Add it to the grid file, or give the reading in pu");
        }
        return bus.baseKv();
    }
}
