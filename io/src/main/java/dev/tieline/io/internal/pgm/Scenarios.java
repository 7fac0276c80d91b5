package dev.tieline.io.internal.pgm;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapChanger;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.DoubleStream;

/**
 * Scenarios as the frames of one set of meters. Whatever they change but the readings becomes a {@link Control}: a status, a branch's values, a
 * shunt, or a sigma. Immutable once it has a table.
 */
final class Scenarios {
    private final Wiring wiring;

    /** By id: each meter's first reading, and whether its sigma has changed since. */
    private final Map<String, PgmSensors.Reading> meters = new LinkedHashMap<>();

    private final Set<String> reweighed = new LinkedHashSet<>();
    private final Set<String> localAngles = new HashSet<>();

    /** By number: the branches whose status changes, the values that each has had, and the buses whose shunt changes. */
    private final BitSet breakers = new BitSet();

    private final Map<Integer, List<Branch>> steps = new TreeMap<>();
    private final BitSet shunts = new BitSet();
    private final Network first;

    /** The wiring has seen all scenarios. */
    Scenarios(Wiring wiring, PgmData input) {
        this.wiring = wiring;
        first = wiring.network(input, true);
    }

    void see(PgmData scenario, Source source) {
        PgmSensors sensors = new PgmSensors(scenario, wiring);
        localAngles.addAll(sensors.localAngles);
        sensors.readings.forEach((id, reading) -> {
            if (meters.computeIfAbsent(id, unknown -> reading).value().sigma()
                    != reading.value().sigma()) {
                reweighed.add(id);
            }
        });
        Network network = wiring.network(scenario, true);
        Amendments.differing(first.branches(), network.branches()).forEach((number, branch) -> {
            Branch own = first.branches().get(number);
            breakers.set(number, breakers.get(number) || branch.inService() != own.inService());
            Branch step = branch.withService(own.inService());
            if (!step.equals(own)
                    && !steps.computeIfAbsent(number, none -> new ArrayList<>(List.of(own)))
                            .contains(step)) {
                steps.getOrDefault(number, List.of()).add(step);
            }
        });
        Amendments.differing(first.buses(), network.buses()).forEach((number, bus) -> {
            if (bus.shunt().re() != first.buses().get(number).shunt().re()) {
                throw source.error(
                        0,
                        "the batch changes the g1 of a shunt at node " + bus.id(),
                        "Give that scenario a grid of its own");
            }
            shunts.set(number);
        });
    }

    /** With the values of one scenario. */
    MeterTable table(PgmData scenario) {
        List<Meter> placed = new ArrayList<>();
        DoubleStream.Builder units = DoubleStream.builder();
        Map<String, Integer> index = new HashMap<>();
        meters.forEach((id, reading) -> {
            int bus = first.busIndex(reading.place().bus());
            index.put(id, placed.size());
            placed.add(new Meter(
                            id,
                            reading.type(),
                            bus,
                            first.branchIndex(reading.place().branch()),
                            unit(reading) * reading.value().sigma())
                    .withLocalAngle(localAngles.contains(id)));
            units.add(unit(reading));
        });
        List<Control> controls = new ArrayList<>();
        breakers.stream()
                .forEach(k ->
                        controls.add(Control.of(first.branches().get(k).id() + ".status", Control.Kind.STATUS, k)));
        steps.keySet()
                .forEach(k ->
                        controls.add(Control.of(first.branches().get(k).id() + ".step", Control.Kind.TAP_STEP, k)));
        shunts.stream()
                .forEach(bus ->
                        controls.add(Control.of(first.buses().get(bus).id() + ".b1", Control.Kind.SHUNT_B, bus)));
        reweighed.forEach(
                id -> controls.add(Control.of(id + "_sigma", Control.Kind.SIGMA, index.getOrDefault(id, -1))));
        controls.forEach(control -> {
            index.put(control.id(), index.size());
            units.add(1);
        });
        Network network = first.withTapChangers(steps.entrySet().stream()
                .map(each -> new TapChanger(each.getKey(), false, 0, each.getValue()))
                .toList());
        double[] factors = units.build().toArray();
        double[] values = frame(scenario);
        Arrays.setAll(values, place -> values[place] * factors[place]);
        return new MeterTable(
                network,
                List.copyOf(placed),
                List.copyOf(controls),
                values,
                factors,
                index,
                Collections.nCopies(placed.size(), ""),
                Ints.identity(values.length));
    }

    /** What a volt, a watt, an ampere or a degree is in per unit or degrees. */
    private double unit(PgmSensors.Reading reading) {
        double volts =
                1e3 * first.buses().get(first.busIndex(reading.place().bus())).baseKv();
        return switch (reading.type()) {
            case VM -> 1 / volts;
            case IM -> Math.sqrt(3) * volts / wiring.base;
            case P, Q -> 1 / wiring.base;
            default -> 1;
        };
    }

    /** In the table's units. */
    double[] frame(PgmData scenario) {
        Map<String, PgmSensors.Reading> readings = new PgmSensors(scenario, wiring).readings;
        DoubleStream.Builder frame = DoubleStream.builder();
        for (String id : meters.keySet()) {
            PgmSensors.Reading reading = readings.get(id);
            frame.add(reading == null ? Double.NaN : reading.value().value());
        }
        Network network =
                breakers.isEmpty() && steps.isEmpty() && shunts.isEmpty() ? first : wiring.network(scenario, true);
        breakers.stream().forEach(k -> frame.add(network.branches().get(k).inService() ? 1 : 0));
        steps.forEach((k, all) -> frame.add(
                all.indexOf(network.branches().get(k).withService(all.get(0).inService()))));
        shunts.stream()
                .forEach(bus -> frame.add(network.buses().get(bus).shunt().im()));
        for (String id : reweighed) {
            PgmSensors.Reading reading = readings.get(id);
            frame.add(
                    reading == null
                            ? Double.NaN
                            : unit(reading) * reading.value().sigma());
        }
        return frame.build().toArray();
    }
}
