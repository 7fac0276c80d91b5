package dev.tieline.grid.internal;

import dev.tieline.estimator.internal.Rows;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The linear equations of a set of phasor meters. The two parts of a phasor get adjacent rows, so that H is complex. */
public final class PhasorRows {
    /** The meter of each row. */
    public final int[] meter;
    /** Over all unknowns. */
    public final Rows rows;

    public PhasorRows(Metering metering) {
        this(metering, metering.active);
    }

    PhasorRows(Metering metering, int[] chosen) {
        meter = paired(metering.meters, chosen);
        CsrBuilder h = new CsrBuilder(meter.length);
        double[] sigmas = new double[meter.length];
        Terms terms = new Terms();
        for (int row = 0; row < meter.length; row++) {
            Meter m = metering.meters.get(meter[row]);
            sigmas[row] = m.sigma();
            if (m.type().isVoltage()) {
                metering.topology.voltage(m.bus(), terms);
            } else {
                metering.topology.current(m.bus(), m.branch(), terms);
            }
            for (int k = 0; k < terms.size; k++) {
                h.add(2 * terms.unknown[k], isReal(m) ? terms.re[k] : terms.im[k]);
                h.add(2 * terms.unknown[k] + 1, isReal(m) ? -terms.im[k] : terms.re[k]);
            }
            h.endRow();
        }
        rows = Rows.of(h.build(2 * metering.topology.unknowns()), sigmas);
    }

    private static boolean isReal(Meter meter) {
        return meter.type() == MeterType.V_RE || meter.type() == MeterType.I_RE;
    }

    private static int[] paired(List<Meter> meters, int[] chosen) {
        record Part(int bus, int branch, boolean voltage, boolean real) {}
        Map<Part, Deque<Integer>> waiting = new LinkedHashMap<>();
        IntStream.Builder order = IntStream.builder();
        for (int i : chosen) {
            Meter m = meters.get(i);
            Part other = new Part(m.bus(), m.branch(), m.type().isVoltage(), !isReal(m));
            Deque<Integer> partners = waiting.get(other);
            if (partners == null) {
                waiting.computeIfAbsent(
                                new Part(other.bus, other.branch, other.voltage, !other.real), p -> new ArrayDeque<>(1))
                        .add(i);
                continue;
            }
            int partner = partners.remove();
            order.add(isReal(m) ? i : partner).add(isReal(m) ? partner : i);
            if (partners.isEmpty()) {
                waiting.remove(other);
            }
        }
        waiting.values().forEach(single -> single.forEach(order::add));
        return order.build().toArray();
    }
}
