package dev.tieline.grid.internal.model;

import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * A pseudo-measurement: one part of the injection that the case gives a bus, in place of a reading.
 *
 * @param rivals the meters whose reading makes it needless
 */
record Pseudo(MeterType type, int bus, double value, double sigma, int[] rivals) {
    /** A part counts as at least this share of the whole, and the whole as this share of a usual one: a case's zero is seldom exact. */
    private static final double LEAST = 0.1;

    /** There is none where the injection is held at zero, nor at a reference bus, whose own in the case is whatever balances the rest. */
    static List<Pseudo> of(
            Network network, List<Meter> meters, int[] counted, ModelOptions options, MeterType... types) {
        if (options.pseudo() == 0) {
            return List.of();
        }
        Map<Integer, List<Integer>> injections = Arrays.stream(counted)
                .boxed()
                .filter(i -> meters.get(i).branch() == Meter.NO_BRANCH
                        && !meters.get(i).type().isVoltage())
                .collect(Collectors.groupingBy(i -> meters.get(i).bus()));
        double usual = Doubles.quantile(
                network.buses().stream()
                        .mapToDouble(bus -> bus.injection().abs())
                        .filter(size -> size > 0),
                0.5,
                1 / network.baseMva());
        List<Pseudo> all = new ArrayList<>();
        for (int number = 0; number < network.buses().size(); number++) {
            Bus bus = network.buses().get(number);
            boolean known =
                    bus.kind() == Bus.Kind.LOAD || bus.kind() == Bus.Kind.GENERATOR || bus.kind() == Bus.Kind.PASSIVE;
            for (MeterType type : known && !options.zeroInjection().get(number) ? types : new MeterType[0]) {
                double value = type == MeterType.P
                        ? bus.injection().re()
                        : bus.injection().im();
                double whole = Math.max(bus.injection().abs(), LEAST * usual);
                // A generator that holds its voltage gives whatever reactive power that takes.
                double size = type == MeterType.Q && bus.kind() == Bus.Kind.GENERATOR
                        ? Math.max(whole, usual)
                        : Math.max(Math.abs(value), LEAST * whole);
                all.add(new Pseudo(
                        type,
                        number,
                        value,
                        options.pseudo() * size,
                        injections.getOrDefault(number, List.of()).stream()
                                .filter(i -> replaces(meters.get(i), type))
                                .mapToInt(i -> i)
                                .toArray()));
            }
        }
        return all;
    }

    /** A current's phasor gives both parts, and its magnitude alone neither. */
    private static boolean replaces(Meter read, MeterType part) {
        return read.type() == part || Metering.seesAngles(read);
    }
}
