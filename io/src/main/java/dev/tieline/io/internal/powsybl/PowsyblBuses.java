package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.BusbarSection;
import com.powsybl.iidm.network.DanglingLine;
import com.powsybl.iidm.network.Identifiable;
import com.powsybl.iidm.network.Substation;
import com.powsybl.iidm.network.Terminal;
import com.powsybl.iidm.network.VoltageLevel;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.cases.NetworkDraft;
import dev.tieline.io.internal.cases.StoredBus;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** The buses of a PowSyBl network's bus-breaker view, in a draft of ours. */
final class PowsyblBuses {
    /** Where a terminal stands, and whether it is connected there. */
    record End(int bus, boolean closed) {}

    private final NetworkDraft draft;
    private final Map<String, Integer> index = new HashMap<>();

    PowsyblBuses(com.powsybl.iidm.network.Network source, NetworkDraft draft) {
        this.draft = draft;
        source.getVoltageLevels().forEach(this::add);
        for (BusbarSection busbar : source.getBusbarSections()) {
            draft.nameBus(end(busbar.getTerminal()).bus, busbar.getId());
            draft.nameBus(end(busbar.getTerminal()).bus, busbar.getNameOrId());
        }
    }

    private void add(VoltageLevel level) {
        double kv = level.getNominalV();
        String country = level.getSubstation()
                .flatMap(Substation::getCountry)
                .map(Enum::name)
                .orElse("1");
        String area = level.getAreasStream()
                .map(Identifiable::getId)
                .sorted()
                .findFirst()
                .orElse(country);
        for (com.powsybl.iidm.network.Bus bus : level.getBusBreakerView().getBuses()) {
            double solved = bus.getV() > 0 ? bus.getV() : Double.NaN;
            int added = draft.add(
                    Bus.of(bus.getId().strip(), kv)
                            .withKind(Bus.Kind.PASSIVE)
                            .withOperatingPoint(Complex.polar(or(solved / kv, 1), or(bus.getAngle(), 0)), Complex.ZERO)
                            .withArea(area, country)
                            .withLimits(
                                    or(level.getLowVoltageLimit() / kv, 0),
                                    or(level.getHighVoltageLimit() / kv, Double.POSITIVE_INFINITY)),
                    new StoredBus(solved, kv, bus.getAngle(), Complex.ZERO));
            index.put(bus.getId(), added);
            draft.nameBus(added, bus.getNameOrId());
            Complex fictitious = new Complex(-bus.getFictitiousP0(), -bus.getFictitiousQ0());
            if (fictitious.abs() > 0) {
                draft.inject(added, fictitious, fictitious);
            }
        }
    }

    /** The state at a dangling line's far end: CGMES's, of those by node. PowSyBl's own follows from the set points, not the solved flow. */
    static StoredBus boundary(DanglingLine line, double kv, Map<String, Complex> solved) {
        Complex voltage = solved.get(line.getProperty("CGMES.TopologicalNode_Boundary", ""));
        return voltage != null
                ? new StoredBus(voltage.abs(), kv, voltage.degrees(), StoredBus.ANY_INJECTION)
                : new StoredBus(
                        line.getBoundary().getV(), kv, line.getBoundary().getAngle(), StoredBus.ANY_INJECTION);
    }

    static double or(double value, double otherwise) {
        return Double.isFinite(value) ? value : otherwise;
    }

    End end(Terminal terminal) {
        com.powsybl.iidm.network.Bus bus = terminal.getBusBreakerView().getBus();
        return end(bus != null ? bus : terminal.getBusBreakerView().getConnectableBus(), bus != null);
    }

    End end(com.powsybl.iidm.network.Bus bus, boolean closed) {
        return new End(Objects.requireNonNull(index.get(bus.getId()), bus.getId()), closed);
    }

    /** The base impedance. */
    double ohms(int bus) {
        return draft.bus(bus).baseKv() * draft.bus(bus).baseKv() / draft.baseMva;
    }
}
