package dev.tieline.io.internal.pgm;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * The buses and branches that some scenarios of one grid need between them. An end that is ever open while the other is closed gets a bus and a
 * switch of its own, and so does a shunt that is measured or switched. It is shown each scenario before it makes a network.
 */
final class Wiring {
    /** In watts: 1 MVA, or 100 from this many volts on. */
    final double base;

    private static final double HIGH_VOLTAGE = 60e3;

    private final double frequency;
    private final PgmData input;

    /** The ids of the ends and of the shunts that have a switch. */
    private final Set<String> switched = new HashSet<>();

    /** The nodes that ever have a source, an appliance, or a voltage. */
    private final Set<String> fed = new HashSet<>();

    private final Set<String> used = new HashSet<>();
    private final Set<String> live = new HashSet<>();

    Wiring(PgmData input, double frequency) {
        this.input = input;
        this.frequency = frequency;
        base = input.all(List.of("node")).stream().anyMatch(node -> node.positive("u_rated") >= HIGH_VOLTAGE)
                ? 1e8
                : 1e6;
        for (Element sensor : input.all(PgmData.WATTMETERS)) {
            if (sensor.whole("measured_terminal_type") == PgmSensors.SHUNT) {
                switched.add(shuntId(input.named(sensor, "measured_object", List.of("shunt"))));
            }
        }
    }

    static String endId(Leg leg, boolean from) {
        return leg.id() + (from ? " from" : " to");
    }

    static String shuntId(Element shunt) {
        return "shunt " + shunt.id();
    }

    static String nodeId(PgmData data, Element appliance) {
        return String.valueOf(data.node(appliance, "node").id());
    }

    List<Leg> legs(PgmData data, Element branch) {
        return Leg.of(branch, data, base, frequency);
    }

    private List<Leg> legs(PgmData data) {
        return data.all(PgmData.BRANCHES).stream()
                .flatMap(branch -> legs(data, branch).stream())
                .toList();
    }

    void see(PgmData scenario) {
        for (Leg leg : legs(scenario)) {
            // The ends of a branch that returns to its node could not be told apart.
            if ((leg.toClosed() && !leg.fromClosed()) || leg.from().equals(leg.to())) {
                switched.add(endId(leg, true));
            }
            if (leg.fromClosed() && !leg.toClosed()) {
                switched.add(endId(leg, false));
            }
        }
        Iterator<Element> given = input.all(List.of("shunt")).iterator();
        for (Element shunt : scenario.all(List.of("shunt"))) {
            if (shunt.isOn("status") != given.next().isOn("status")) {
                switched.add(shuntId(shunt));
            }
        }
        for (Element appliance : scenario.all(PgmData.APPLIANCES).stream()
                .filter(each -> each.isOn("status"))
                .toList()) {
            used.add(nodeId(scenario, appliance));
            if (appliance.type().equals("source")) {
                fed.add(nodeId(scenario, appliance));
            }
        }
        live.addAll(energised(scenario));
    }

    /** The nodes and star points that a source reaches. */
    Set<String> energised(PgmData scenario) {
        Map<String, List<String>> neighbours = new HashMap<>();
        for (Leg leg : legs(scenario).stream()
                .filter(each -> each.fromClosed() && each.toClosed())
                .toList()) {
            neighbours.computeIfAbsent(leg.from(), none -> new ArrayList<>()).add(leg.to());
            neighbours.computeIfAbsent(leg.to(), none -> new ArrayList<>()).add(leg.from());
        }
        Deque<String> waiting = new ArrayDeque<>();
        scenario.all(List.of("source")).stream()
                .filter(source -> source.isOn("status"))
                .forEach(source -> waiting.add(nodeId(scenario, source)));
        Set<String> reached = new HashSet<>();
        for (String node = waiting.poll(); node != null; node = waiting.poll()) {
            waiting.addAll(reached.add(node) ? neighbours.getOrDefault(node, List.of()) : List.of());
        }
        return reached;
    }

    /** Whether a node has no appliance in any scenario. */
    boolean isPassive(String node) {
        return !used.contains(node);
    }

    /** The id of the bus at which a leg's section ends. */
    String busAt(Leg leg, boolean from) {
        return switched.contains(endId(leg, from)) ? endId(leg, from) : from ? leg.from() : leg.to();
    }

    /** Every scenario's has the same elements. With {@code exactZeros}, a node without an appliance always has a zero injection. */
    Network network(PgmData scenario, boolean exactZeros) {
        Draft draft = new Draft();
        for (Element node : scenario.all(List.of("node"))) {
            String id = String.valueOf(node.id());
            Bus.Kind passive = exactZeros ? Bus.Kind.INTERNAL : Bus.Kind.PASSIVE;
            draft.add(
                    id,
                    node.positive("u_rated") / 1e3,
                    !live.contains(id)
                            ? Bus.Kind.ISOLATED
                            : fed.contains(id) ? Bus.Kind.REFERENCE : used.contains(id) ? Bus.Kind.LOAD : passive);
        }
        legs(scenario).forEach(leg -> addLeg(leg, draft));
        for (Element shunt : scenario.all(List.of("shunt"))) {
            String node = nodeId(scenario, shunt);
            String own = switched.contains(shuntId(shunt))
                    ? draft.addSwitch(shuntId(shunt), node, shunt.isOn("status"), true)
                    : node;
            double siemens = base / Math.pow(scenario.node(shunt, "node").number("u_rated"), 2);
            Complex admittance = new Complex(shunt.number("g1"), shunt.number("b1"))
                    .times(own.equals(node) && !shunt.isOn("status") ? 0 : 1 / siemens);
            draft.change(own, bus -> bus.withShunt(bus.shunt().plus(admittance)));
        }
        for (Element appliance : input.all(PgmData.APPLIANCES).stream()
                .filter(each -> each.isOn("status"))
                .toList()) {
            Complex power = new Complex(
                            Arrays.stream(appliance.phases("p_specified")).sum(),
                            Arrays.stream(appliance.phases("q_specified")).sum())
                    .times((appliance.type().endsWith("load") ? -1 : 1) / base);
            draft.change(
                    nodeId(input, appliance),
                    bus -> bus.withOperatingPoint(
                            Complex.ONE, bus.injection().plus(Double.isFinite(power.abs()) ? power : Complex.ZERO)));
        }
        return Network.of(base / 1e6, draft.buses, draft.branches);
    }

    private void addLeg(Leg leg, Draft draft) {
        if (!draft.numbers.containsKey(leg.to())) {
            draft.add(
                    leg.to(),
                    draft.bus(leg.from()).baseKv(),
                    live.contains(leg.to()) ? Bus.Kind.INTERNAL : Bus.Kind.ISOLATED);
        }
        boolean alive = live.contains(leg.from()) || live.contains(leg.to());
        for (boolean from : new boolean[] {true, false}) {
            if (switched.contains(endId(leg, from))) {
                draft.addSwitch(
                        endId(leg, from),
                        from ? leg.from() : leg.to(),
                        from ? leg.fromClosed() : leg.toClosed(),
                        alive);
            }
        }
        Complex half = leg.shunt().times(0.5);
        draft.branches.add(new Branch(
                leg.id(),
                draft.number(busAt(leg, true)),
                draft.number(busAt(leg, false)),
                leg.impedance(),
                half,
                half,
                leg.tap(),
                alive && (leg.fromClosed() || leg.toClosed())));
    }

    private static final class Draft {
        final List<Bus> buses = new ArrayList<>();
        final List<Branch> branches = new ArrayList<>();
        final Map<String, Integer> numbers = new HashMap<>();

        void add(String id, double kilovolts, Bus.Kind kind) {
            numbers.put(id, buses.size());
            buses.add(Bus.of(id, kilovolts).withKind(kind));
        }

        int number(String id) {
            return Objects.requireNonNull(numbers.get(id));
        }

        Bus bus(String id) {
            return buses.get(number(id));
        }

        void change(String id, UnaryOperator<Bus> how) {
            buses.set(number(id), how.apply(bus(id)));
        }

        /** From a node to a new bus of the switch's own id, which it returns. */
        String addSwitch(String id, String node, boolean closed, boolean alive) {
            add(id, bus(node).baseKv(), alive ? Bus.Kind.INTERNAL : Bus.Kind.ISOLATED);
            branches.add(Branch.line(id, number(node), number(id), 0, 0, 0)
                    .withService(closed && bus(node).kind() != Bus.Kind.ISOLATED));
            return id;
        }
    }
}
