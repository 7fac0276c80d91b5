package dev.tieline.io.internal.meters;

import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/**
 * The content of a measurement file. A frame has a <em>place</em> for each meter, and after them for each control.
 *
 * @param values by place, in per unit and degrees
 * @param units by place, what 1 in its own unit is, in per unit or degrees
 * @param index each id's place
 * @param devices each meter's device, or an empty text
 * @param placeOfRow the place of each of the file's rows
 */
public record MeterTable(
        Network network,
        List<Meter> meters,
        List<Control> controls,
        double[] values,
        double[] units,
        Map<String, Integer> index,
        List<String> devices,
        int[] placeOfRow) {
    /** Without controls or named devices. */
    public MeterTable(
            Network network, List<Meter> meters, double[] values, double[] units, Map<String, Integer> index) {
        this(
                network,
                meters,
                List.of(),
                values,
                units,
                index,
                Collections.nCopies(meters.size(), ""),
                Ints.identity(meters.size()));
    }

    /** The length of a frame. */
    public int places() {
        return values.length;
    }

    public String id(int place) {
        return place < meters.size()
                ? meters.get(place).id()
                : controls.get(place - meters.size()).id();
    }

    /** Whether a place holds a breaker's status, which files may give as a {@link BreakerWords word}. */
    public boolean isStatus(int place) {
        return place >= meters.size() && controls.get(place - meters.size()).kind() == Control.Kind.STATUS;
    }
}
