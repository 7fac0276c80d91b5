package dev.tieline.io.internal.meters;

import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/**
 * The content of a measurement file.
 *
 * @param values each reading, in per unit and degrees
 * @param units what 1 in each meter's own unit is, in per unit or degrees
 * @param index each id's row
 * @param devices each meter's device, or an empty text
 */
public record MeterTable(
        Network network,
        List<Meter> meters,
        double[] values,
        double[] units,
        Map<String, Integer> index,
        List<String> devices) {
    /** Without named devices. */
    public MeterTable(
            Network network, List<Meter> meters, double[] values, double[] units, Map<String, Integer> index) {
        this(network, meters, values, units, index, Collections.nCopies(meters.size(), ""));
    }
}
