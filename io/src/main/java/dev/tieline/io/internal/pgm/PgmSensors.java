package dev.tieline.io.internal.pgm;

import dev.tieline.grid.Complex;
import dev.tieline.grid.MeterType;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/**
 * One scenario's sensors as readings, in volts, watts, amperes and degrees. A sensor that lacks a value or a sigma, or has an infinite one, gives none; nor
 * does one on what is disconnected or has no source.
 */
final class PgmSensors {
    /** The terminal types; those of branches and of windings count on from the first. */
    static final int SHUNT = 3;

    private static final int FIRST_WINDING = 6;
    private static final int NODE = 9;

    private static final int LOCAL_ANGLE = 0;

    /** Degrees from one phase to the next. */
    private static final double PHASE = 120;

    /** By meter's id. */
    final Map<String, Reading> readings = new LinkedHashMap<>();

    /** The ids of the angles that count from their own voltage. */
    final Set<String> localAngles = new HashSet<>();

    private final PgmData data;
    private final Wiring wiring;
    private final Set<String> energised;

    /** The branch is empty for a bus's own. */
    record Place(String bus, String branch) {}

    record Value(double value, double sigma) {
        /** The weighted mean; NaN for none. */
        static Value mean(List<Value> some) {
            if (some.size() == 1) {
                return some.get(0);
            }
            double weight =
                    some.stream().mapToDouble(each -> Math.pow(each.sigma, -2)).sum();
            return new Value(
                    some.stream()
                                    .mapToDouble(each -> each.value * Math.pow(each.sigma, -2))
                                    .sum()
                            / weight,
                    1 / Math.sqrt(weight));
        }

        Value plus(Value other, double sign) {
            return new Value(value + sign * other.value, Math.hypot(sigma, other.sigma));
        }

        boolean isGiven() {
            return Double.isFinite(value) && Double.isFinite(sigma);
        }
    }

    record Reading(MeterType type, Place place, Value value) {}

    PgmSensors(PgmData data, Wiring wiring) {
        this.data = data;
        this.wiring = wiring;
        energised = wiring.energised(data);
        byObject(PgmData.VOLTMETERS).values().forEach(this::addVoltages);
        for (Element sensor : data.all(PgmData.WATTMETERS)) {
            placeOf(sensor).ifPresent(place -> {
                add(sensor.id() + ".p", MeterType.P, place, power(sensor, "p"));
                add(sensor.id() + ".q", MeterType.Q, place, power(sensor, "q"));
            });
        }
        data.all(PgmData.AMMETERS).forEach(this::addCurrent);
        addInjections();
    }

    private Map<Integer, List<Element>> byObject(List<String> types) {
        return data.all(types).stream()
                .collect(Collectors.groupingBy(
                        sensor -> sensor.whole("measured_object"), LinkedHashMap::new, Collectors.toList()));
    }

    private void add(String id, MeterType type, Place place, Value value) {
        if (value.isGiven()) {
            readings.put(id, new Reading(type, place, value));
        }
    }

    private static double sigma(Element sensor, String attribute) {
        if (sensor.optional(attribute) < 0) {
            throw sensor.error(attribute + " is negative");
        }
        return sensor.optional(attribute);
    }

    /** The positive sequence; without angles, the mean size. */
    private static Complex phasor(Element sensor, String quantity, double degreesApart) {
        double[] sizes = sensor.phases(quantity + "_measured");
        double[] angles = sensor.phases(quantity + "_angle_measured");
        Complex sum = Complex.ZERO;
        for (int k = 0; k < sizes.length; k++) {
            sum = sum.plus(Complex.polar(
                    sizes[k], hasAngle(sensor, quantity) ? Math.toDegrees(angles[k]) + degreesApart * k : 0));
        }
        return sum.times(1.0 / sizes.length);
    }

    private static boolean hasAngle(Element sensor, String quantity) {
        return Arrays.stream(sensor.phases(quantity + "_angle_measured")).allMatch(Double::isFinite);
    }

    /** An angle's sigma is that of the magnitude, across the rated voltage. Several phasors of one node count as their mean, as in power-grid-model. */
    private void addVoltages(List<Element> sensors) {
        Element node = data.node(sensors.get(0), "measured_object");
        Place place = new Place(String.valueOf(node.id()), "");
        List<Element> read = sensors.stream()
                .filter(sensor -> energised.contains(place.bus)
                        && part(sensor, Complex::abs).isGiven())
                .toList();
        if (read.isEmpty() || !read.stream().allMatch(sensor -> hasAngle(sensor, "u"))) {
            read.forEach(sensor -> add(sensor.id() + ".u", MeterType.VM, place, part(sensor, Complex::abs)));
            return;
        }
        Value re = Value.mean(
                read.stream().map(sensor -> part(sensor, Complex::re)).toList());
        Complex mean = new Complex(
                re.value,
                Value.mean(read.stream()
                                .map(sensor -> part(sensor, Complex::im))
                                .toList())
                        .value);
        String id = sensors.stream().map(sensor -> String.valueOf(sensor.id())).collect(Collectors.joining("+"));
        add(id + ".u", MeterType.VM, place, new Value(mean.abs(), re.sigma));
        add(
                id + ".u_angle",
                MeterType.VA,
                place,
                new Value(mean.degrees(), Math.toDegrees(re.sigma / node.positive("u_rated"))));
    }

    /** Of a voltage between the lines. An asymmetric sensor reads those to neutral. */
    private static Value part(Element sensor, ToDoubleFunction<Complex> which) {
        double factor = sensor.isAsymmetric() ? Math.sqrt(3) : 1;
        return new Value(factor * which.applyAsDouble(phasor(sensor, "u", PHASE)), factor * sigma(sensor, "u_sigma"));
    }

    /** That of all phases. Without sigmas of their own, p and q share that of the apparent power. */
    private static Value power(Element sensor, String part) {
        double[] values = sensor.phases(part + "_measured");
        double squares = Arrays.stream(sensor.phases(part + "_sigma"))
                .map(sigma -> sigma * sigma)
                .average()
                .orElseThrow();
        double sigma = Double.isNaN(squares) ? sigma(sensor, "power_sigma") / Math.sqrt(2) : Math.sqrt(squares);
        return new Value(Arrays.stream(values).sum(), values.length * sigma);
    }

    /** Empty for an appliance, which counts only in its node's sum. */
    private Optional<Place> placeOf(Element sensor) {
        int terminal = sensor.whole("measured_terminal_type");
        if (terminal == NODE) {
            String node = String.valueOf(data.node(sensor, "measured_object").id());
            return Optional.of(new Place(node, "")).filter(place -> energised.contains(node));
        }
        if (terminal == SHUNT) {
            Element shunt = data.named(sensor, "measured_object", List.of("shunt"));
            String node = Wiring.nodeId(data, shunt);
            return Optional.of(new Place(node, Wiring.shuntId(shunt)))
                    .filter(place -> shunt.isOn("status") && energised.contains(node));
        }
        if (terminal > 1 && terminal < FIRST_WINDING) {
            data.named(sensor, "measured_object", PgmData.APPLIANCES);
            return Optional.empty();
        }
        List<Leg> legs = wiring.legs(data, data.named(sensor, "measured_object", PgmData.BRANCHES));
        if (terminal < 0 || terminal > NODE || (terminal < FIRST_WINDING) != (legs.size() == 1)) {
            throw sensor.error("its measured_terminal_type is not one of its object's");
        }
        Leg leg = legs.get(Math.max(0, terminal - FIRST_WINDING));
        boolean from = terminal != 1;
        return Optional.of(new Place(wiring.busAt(leg, from), leg.id()))
                .filter(place ->
                        (from ? leg.fromClosed() : leg.toClosed()) && energised.contains(from ? leg.from() : leg.to()));
    }

    private void addCurrent(Element sensor) {
        boolean local = sensor.whole("angle_measurement_type") == LOCAL_ANGLE;
        placeOf(sensor).ifPresent(place -> {
            // Its local angle is the voltage's less the current's, and so the same in each phase.
            Complex current = local ? phasor(sensor, "i", 0).conjugate() : phasor(sensor, "i", PHASE);
            if (local) {
                localAngles.add(sensor.id() + ".i_angle");
            }
            add(sensor.id() + ".i", MeterType.IM, place, new Value(current.abs(), sigma(sensor, "i_sigma")));
            add(
                    sensor.id() + ".i_angle",
                    MeterType.IA,
                    place,
                    new Value(
                            hasAngle(sensor, "i") ? current.degrees() : Double.NaN,
                            Math.toDegrees(sigma(sensor, "i_angle_sigma"))));
        });
    }

    /** A node has an injection if all its appliances that are connected are measured. With none, that is exactly zero. */
    private void addInjections() {
        Map<Integer, List<Element>> sensors = byObject(PgmData.WATTMETERS);
        Map<String, List<Element>> byNode = data.all(PgmData.APPLIANCES).stream()
                .collect(Collectors.groupingBy(
                        appliance -> Wiring.nodeId(data, appliance), LinkedHashMap::new, Collectors.toList()));
        byNode.keySet().removeIf(node -> wiring.isPassive(node) || !energised.contains(node));
        byNode.forEach((node, appliances) -> {
            List<Element> all = appliances.stream()
                    .flatMap(each -> sensors.getOrDefault(each.id(), List.of()).stream())
                    .toList();
            for (String part : List.of("p", "q")) {
                Value sum = new Value(0, 0);
                for (Element appliance :
                        appliances.stream().filter(each -> each.isOn("status")).toList()) {
                    List<Value> read = sensors.getOrDefault(appliance.id(), List.of()).stream()
                            .map(sensor -> power(sensor, part))
                            .filter(Value::isGiven)
                            .toList();
                    sum = sum.plus(Value.mean(read), appliance.type().endsWith("load") ? -1 : 1);
                }
                add(
                        (all.size() == 1 ? String.valueOf(all.get(0).id()) : "node " + node) + "." + part,
                        part.equals("p") ? MeterType.P : MeterType.Q,
                        new Place(node, ""),
                        sum);
            }
        });
    }
}
