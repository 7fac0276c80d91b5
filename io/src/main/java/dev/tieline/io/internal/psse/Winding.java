package dev.tieline.io.internal.psse;

import dev.tieline.grid.Complex;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A transformer's winding at one position.
 *
 * @param ratio its voltage, as a share of its bus's base
 * @param degrees its phase shift
 * @param table its impedance correction: factors by ratio or by angle
 */
record Winding(double ratio, double degrees, @Nullable NavigableMap<Double, Complex> table) {
    Complex tap() {
        return Complex.polar(ratio, degrees);
    }

    /** The same with another shift, or else another ratio. */
    Winding at(boolean shifts, double value) {
        return shifts ? new Winding(ratio, value, table) : new Winding(value, degrees, table);
    }

    /** The table's factor, between its points and level beyond them. A table that reaches past usual ratios is one of angles. */
    Complex correction() {
        if (table == null) {
            return Complex.ONE;
        }
        double at = table.firstKey() < 0.5 || table.lastKey() > 1.5 ? degrees : ratio;
        Map.Entry<Double, Complex> below = Objects.requireNonNullElse(table.floorEntry(at), table.firstEntry());
        Map.Entry<Double, Complex> above = Objects.requireNonNullElse(table.ceilingEntry(at), table.lastEntry());
        double span = above.getKey() - below.getKey();
        return below.getValue()
                .plus(above.getValue().minus(below.getValue()).times(span > 0 ? (at - below.getKey()) / span : 0));
    }
}
