package dev.tieline.io.internal.frames;

import dev.tieline.grid.Meter;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The status signals among the rows of a long table, each of which holds for its device's readings at its time. One owner. */
public final class DeviceStatus {
    private final List<Meter> meters;
    private final Map<String, Integer> devices = new HashMap<>();

    /** By meter, its device among those met so far. */
    private int[] deviceOf = {};

    private int mapped;

    public DeviceStatus(List<Meter> meters) {
        this.meters = meters;
    }

    /** The number of the device whose status a signal is; -1 if it is none. */
    public int device(String signal) {
        String name = StatusColumn.device(signal).toLowerCase(Locale.ROOT);
        return name.isEmpty() ? -1 : devices.computeIfAbsent(name, none -> devices.size());
    }

    /** Makes the readings of some devices missing. */
    public void distrust(BitSet untrusted, double[] readings) {
        if (!untrusted.isEmpty() && mapped < devices.size()) {
            deviceOf = meters.stream()
                    .mapToInt(meter -> StatusScope.ofDevice(Signals.tag(meter.id()), devices))
                    .toArray();
            mapped = devices.size();
        }
        for (int i = 0; !untrusted.isEmpty() && i < deviceOf.length; i++) {
            readings[i] = deviceOf[i] >= 0 && untrusted.get(deviceOf[i]) ? Quality.BAD : readings[i];
        }
    }
}
