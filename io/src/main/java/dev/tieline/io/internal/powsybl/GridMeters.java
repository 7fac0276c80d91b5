package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.Connectable;
import com.powsybl.iidm.network.DanglingLine;
import com.powsybl.iidm.network.Terminal;
import com.powsybl.iidm.network.ThreeWindingsTransformer;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.meters.MeterTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/** Makes meters of the measurements in a grid file. Those of loads and machines add up to their bus's injection, if each there has one. */
final class GridMeters {
    /** The standard deviation where the file gives none: in pu, or degrees. */
    private static final double VOLTAGE_SIGMA = 0.004;

    private static final double FLOW_SIGMA = 0.01;
    private static final double ANGLE_SIGMA = 0.1;

    private record Injected(com.powsybl.iidm.network.Bus bus, MeterType type) {}

    private final Network network;
    private final List<Meter> meters = new ArrayList<>();
    private final DoubleStream.Builder values = DoubleStream.builder();
    private final DoubleStream.Builder units = DoubleStream.builder();
    private final Map<String, Integer> index = new HashMap<>();
    private final Map<Injected, List<Analog>> injections = new LinkedHashMap<>();
    private final Remarks remarks = new Remarks();

    private int defaults;

    GridMeters(Network network) {
        this.network = network;
    }

    MeterTable table(List<Analog> analogs, Consumer<String> warnings) {
        analogs.forEach(this::place);
        injections.forEach(this::addInjection);
        remarks.tell(warnings);
        if (defaults > 0) {
            warnings.accept(defaults + " measurements have no standard deviation, and get " + VOLTAGE_SIGMA
                    + " pu for a voltage, " + FLOW_SIGMA + " pu on 100 MVA for a power or a current, and " + ANGLE_SIGMA
                    + " degrees for an angle");
        }
        return new MeterTable(
                network,
                List.copyOf(meters),
                values.build().toArray(),
                units.build().toArray(),
                index);
    }

    private void leave(Analog analog, String reason) {
        remarks.leftOut(analog.id(), reason);
    }

    private void place(Analog analog) {
        Terminal terminal = analog.terminal();
        MeterType type = analog.type();
        com.powsybl.iidm.network.Bus bus =
                terminal == null ? null : terminal.getBusBreakerView().getBus();
        if (type == null) {
            leave(analog, "read no voltage, angle, current, or active or reactive power");
        } else if (terminal == null || bus == null) {
            leave(analog, "stand at no connected terminal of a bus, a branch, a load or a machine");
        } else if (type.isVoltage()) {
            add(type, bus, Meter.NO_BRANCH, List.of(analog), 1, 0);
        } else if (branchAt(terminal) != Meter.NO_BRANCH) {
            add(type, bus, branchAt(terminal), List.of(analog), 1, 0);
        } else if (injects(terminal)) {
            injections
                    .computeIfAbsent(new Injected(bus, type), none -> new ArrayList<>())
                    .add(analog);
        } else {
            leave(analog, "read a shunt or a busbar");
        }
    }

    private int branchAt(Terminal terminal) {
        Connectable<?> equipment = terminal.getConnectable();
        String id = equipment.getId().strip();
        if (equipment instanceof ThreeWindingsTransformer transformer) {
            id += "_leg" + transformer.getSide(terminal).getNum();
        } else if (equipment instanceof DanglingLine half) {
            id = half.getTieLine().map(line -> line.getId().strip()).orElse(id);
        }
        return network.branchIndex(id);
    }

    private static boolean injects(Terminal terminal) {
        return switch (terminal.getConnectable().getType()) {
            case LOAD, GENERATOR, BATTERY, STATIC_VAR_COMPENSATOR, HVDC_CONVERTER_STATION -> true;
            default -> false;
        };
    }

    /**
     * Currents' magnitudes do not add up. Where one piece has several meters, the bus gets as many sums as each has. A fictitious
     * load is part of the bus's injection, and no meter reads it.
     */
    private void addInjection(Injected at, List<Analog> analogs) {
        Map<Terminal, List<Analog>> byTerminal = new LinkedHashMap<>();
        at.bus
                .getConnectedTerminalStream()
                .filter(GridMeters::injects)
                .forEach(terminal -> byTerminal.put(terminal, new ArrayList<>()));
        analogs.forEach(analog ->
                byTerminal.getOrDefault(analog.terminal(), new ArrayList<>()).add(analog));
        double mw = at.bus.getFictitiousP0();
        double mvar = at.bus.getFictitiousQ0();
        double fictitious = PowsyblBuses.or(at.type == MeterType.P ? mw : at.type == MeterType.Q ? mvar : 0, 0);
        int sums = at.type == MeterType.IM && (byTerminal.size() > 1 || Math.abs(mw) > 0 || Math.abs(mvar) > 0)
                ? 0
                : byTerminal.values().stream().mapToInt(List::size).min().orElse(0);
        for (int k = 0; k < sums; k++) {
            add(
                    at.type,
                    at.bus,
                    Meter.NO_BRANCH,
                    byTerminal.values().stream().map(left -> left.remove(0)).toList(),
                    at.type == MeterType.IM ? 1 : -1,
                    fictitious);
        }
        byTerminal
                .values()
                .forEach(left -> left.forEach(analog -> leave(analog, "read only a part of their bus's injection")));
    }

    private void add(
            MeterType type,
            com.powsybl.iidm.network.Bus at,
            int branch,
            List<Analog> parts,
            double sign,
            double fictitious) {
        int bus = network.busIndex(at.getId().strip());
        if (bus < 0) {
            throw new IllegalArgumentException(
                    "the network has buses that it lacked when it was converted: convert it again");
        }
        double kv = network.buses().get(bus).baseKv();
        double unit =
                switch (type) {
                    case VM -> 1 / kv;
                    case VA -> 1;
                    case IM -> Math.sqrt(3) * kv / network.baseMva() / 1000;
                    default -> 1 / network.baseMva();
                };
        double usual = type == MeterType.VM ? VOLTAGE_SIGMA : type == MeterType.VA ? ANGLE_SIGMA : FLOW_SIGMA;
        double variance = 0;
        for (Analog part : parts) {
            defaults += part.sigma() > 0 ? 0 : 1;
            variance += Math.pow(part.sigma() > 0 ? part.sigma() * unit : usual, 2);
        }
        String id = parts.stream().map(Analog::id).collect(Collectors.joining("+"));
        id = index.containsKey(id) ? id + "#" + meters.size() : id;
        index.put(id, meters.size());
        meters.add(new Meter(id, type, bus, branch, Math.sqrt(variance)));
        if (fictitious != 0) {
            remarks.used(id, "have their bus's fictitious load added to them, as a frame's values for them must too");
        }
        double value = sign * unit * (parts.stream().mapToDouble(Analog::value).sum() + fictitious);
        values.add(type == MeterType.IM ? Math.abs(value) : value);
        units.add(unit);
    }
}
