package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;

/** The meters that share a clock: all phasors of a named device, or else of a bus. Immutable. */
public final class Devices {
    private final List<Meter> meters;
    private final List<String> names = new ArrayList<>();
    private final int[] deviceOf;

    /** By device, its meters that see angles. */
    private final List<int[]> members;

    /** For a rectangular part, the other part of its phasor, or -1. */
    private final int[] partner;

    /** Takes each meter's device; an empty name stands for its bus. */
    public Devices(Network network, List<Meter> meters, IntFunction<String> named) {
        this.meters = meters;
        deviceOf = Ints.filled(meters.size(), -1);
        partner = Ints.filled(meters.size(), -1);
        Map<String, Integer> numbers = new HashMap<>();
        List<IntList> lists = new ArrayList<>();
        Map<List<Object>, Integer> unpaired = new HashMap<>();
        for (int i : Ints.where(meters.size(), k -> Metering.seesAngles(meters.get(k)))) {
            Meter meter = meters.get(i);
            String name =
                    named.apply(i).isEmpty() ? network.buses().get(meter.bus()).id() : named.apply(i);
            deviceOf[i] = numbers.computeIfAbsent(name, unknown -> names.size());
            if (deviceOf[i] == names.size()) {
                names.add(name);
                lists.add(new IntList());
            }
            lists.get(deviceOf[i]).add(i);
            if (!meter.type().isAngle()) {
                Function<Boolean, List<Object>> part = real -> List.of(
                        deviceOf[i], meter.bus(), meter.branch(), meter.type().isVoltage(), real);
                Integer other = unpaired.remove(part.apply(!isReal(i)));
                if (other == null) {
                    unpaired.put(part.apply(isReal(i)), i);
                } else {
                    partner[i] = other;
                    partner[other] = i;
                }
            }
        }
        members = lists.stream().map(IntList::toArray).toList();
    }

    /** One device for each bus that has phasors. */
    public static Devices byBus(Network network, List<Meter> meters) {
        return new Devices(network, meters, meter -> "");
    }

    private boolean isReal(int meter) {
        return meters.get(meter).type() == MeterType.V_RE || meters.get(meter).type() == MeterType.I_RE;
    }

    public List<String> names() {
        return Collections.unmodifiableList(names);
    }

    /** A meter's device; -1 if turning that would not change its reading. */
    public int of(int meter) {
        return deviceOf[meter];
    }

    int[] members(int device) {
        return members.get(device);
    }

    /** What a meter would read if its phasor were turned ahead; NaN for a part whose other part is missing. */
    double turned(int meter, IntToDoubleFunction readings, double degrees) {
        double own = readings.applyAsDouble(meter);
        if (meters.get(meter).type().isAngle()) {
            return Quantities.wrap(own + degrees);
        }
        double other = partner[meter] < 0 ? Double.NaN : readings.applyAsDouble(partner[meter]);
        double radians = Math.toRadians(degrees);
        return own * Math.cos(radians) + (isReal(meter) ? -other : other) * Math.sin(radians);
    }

    /** Turns a device's phasors in a frame. */
    public void turn(int device, double degrees, double[] frame) {
        int[] own = members(device);
        double[] turned = Arrays.stream(own)
                .mapToDouble(meter -> turned(meter, i -> frame[i], degrees))
                .toArray();
        for (int k = 0; k < own.length; k++) {
            frame[own[k]] = turned[k];
        }
    }
}
