package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.AcDcConverter;
import com.powsybl.iidm.network.HvdcConverterStation;
import com.powsybl.iidm.network.Identifiable;
import com.powsybl.iidm.network.ShuntCompensator;
import com.powsybl.iidm.network.StaticVarCompensator;
import com.powsybl.iidm.network.Terminal;
import com.powsybl.iidm.network.VoltageLevel;
import com.powsybl.iidm.network.extensions.SlackTerminal;
import com.powsybl.iidm.network.util.HvdcUtils;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.cases.NetworkDraft;
import dev.tieline.io.internal.cases.StoredBus;
import dev.tieline.io.internal.text.Source;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What stands at the buses of a PowSyBl network: loads, machines, converters and shunts. */
final class PowsyblInjections {
    private final NetworkDraft draft;
    private final PowsyblBuses buses;

    private PowsyblInjections(NetworkDraft draft, PowsyblBuses buses) {
        this.draft = draft;
        this.buses = buses;
    }

    static void add(
            com.powsybl.iidm.network.Network source,
            NetworkDraft draft,
            PowsyblBuses buses,
            Consumer<String> warnings) {
        PowsyblInjections all = new PowsyblInjections(draft, buses);
        source.getLoads().forEach(load -> all.inject(load.getTerminal(), -load.getP0(), -load.getQ0()));
        source.getBatteries()
                .forEach(battery -> all.inject(battery.getTerminal(), battery.getTargetP(), battery.getTargetQ()));
        source.getGenerators()
                .forEach(g -> all.regulate(
                        g.getTerminal(),
                        g.getTargetP(),
                        g.getTargetQ(),
                        g.isVoltageRegulatorOn() ? g.getRegulatingTerminal() : null,
                        g.getTargetV()));
        source.getStaticVarCompensators().forEach(all::addCompensator);
        source.getLccConverterStations()
                .forEach(c -> all.inject(
                        c.getTerminal(),
                        target(c),
                        c.getHvdcLine() == null ? Double.NaN : -HvdcUtils.getLccConverterStationLoadTargetQ(c)));
        source.getVscConverterStations()
                .forEach(c -> all.regulate(
                        c.getTerminal(),
                        target(c),
                        c.getReactivePowerSetpoint(),
                        c.isVoltageRegulatorOn() ? c.getRegulatingTerminal() : null,
                        c.getVoltageSetpoint()));
        // Without a flow at its terminal, a converter's is not known: losses and controls change it.
        source.getHvdcConverterStationStream()
                .map(HvdcConverterStation::getTerminal)
                .filter(terminal -> terminal.isConnected() && !(Math.abs(terminal.getP()) > 0))
                .forEach(terminal -> draft.inject(buses.end(terminal).bus(), Complex.ZERO, StoredBus.ANY_INJECTION));
        source.getConnectableStream()
                .filter(AcDcConverter.class::isInstance)
                .forEach(
                        c -> ((AcDcConverter<?>) c).getTerminals().forEach(t -> all.inject(t, Double.NaN, Double.NaN)));
        source.getShuntCompensators().forEach(all::addShunt);
        for (VoltageLevel level : source.getVoltageLevels()) {
            SlackTerminal slack = level.getExtension(SlackTerminal.class);
            if (slack != null
                    && slack.getTerminal() != null
                    && slack.getTerminal().isConnected()) {
                draft.makeReference(buses.end(slack.getTerminal()).bus());
            }
        }
        List<String> grounds = source.getGroundStream()
                .filter(ground -> ground.getTerminal().isConnected()
                        && ground.getTerminal().getBusView().getBus() != null
                        && ground.getTerminal().getBusView().getBus().getV() > 0)
                .map(Identifiable::getId)
                .toList();
        if (!grounds.isEmpty()) {
            warnings.accept("grounds on live buses are left out: " + Source.some(grounds));
        }
    }

    private static double target(HvdcConverterStation<?> station) {
        return station.getHvdcLine() == null ? Double.NaN : HvdcUtils.getConverterStationTargetP(station);
    }

    /** Takes what the equipment is set to give. Its terminal, which counts what it draws, may have what a power flow found. */
    private void inject(Terminal terminal, double mw, double mvar) {
        inject(terminal, mw, mvar, mvar);
    }

    private void inject(Terminal terminal, double mw, double mvar, double likelyMvar) {
        PowsyblBuses.End at = buses.end(terminal);
        Complex solved =
                new Complex(PowsyblBuses.or(-terminal.getP(), mw), PowsyblBuses.or(-terminal.getQ(), likelyMvar));
        if (at.closed()) {
            draft.inject(
                    at.bus(),
                    new Complex(
                            PowsyblBuses.or(mw, PowsyblBuses.or(solved.re(), 0)),
                            PowsyblBuses.or(mvar, PowsyblBuses.or(solved.im(), 0))),
                    solved);
        }
    }

    /** Equipment that regulates a bus of another voltage level holds the voltage that its own has. */
    private void regulate(Terminal terminal, double mw, double mvar, @Nullable Terminal regulated, double kv) {
        inject(terminal, mw, mvar, regulated == null ? mvar : Double.NaN);
        if (regulated != null && buses.end(terminal).closed()) {
            VoltageLevel level = terminal.getVoltageLevel();
            boolean known =
                    !Double.isNaN(draft.stored(buses.end(terminal).bus()).magnitude());
            boolean local = regulated.getVoltageLevel().equals(level);
            draft.hold(
                    buses.end(terminal).bus(),
                    local || !known ? kv / regulated.getVoltageLevel().getNominalV() : Double.NaN);
        }
    }

    private void addCompensator(StaticVarCompensator svc) {
        boolean holds = svc.isRegulating() && svc.getRegulationMode() == StaticVarCompensator.RegulationMode.VOLTAGE;
        regulate(
                svc.getTerminal(),
                0,
                svc.isRegulating() ? -svc.getReactivePowerSetpoint() : 0,
                holds ? svc.getRegulatingTerminal() : null,
                svc.getVoltageSetpoint());
    }

    private void addShunt(ShuntCompensator shunt) {
        PowsyblBuses.End at = buses.end(shunt.getTerminal());
        if (at.closed()) {
            OptionalInt solved = shunt.findSolvedSectionCount();
            int sections = (solved.isPresent() ? solved : shunt.findSectionCount())
                    .orElseThrow(() -> new IllegalArgumentException(
                            "shunt " + shunt.getId() + " has no count of sections in service"));
            // Some files' solved count contradicts their solved flow.
            double drawn = -shunt.getTerminal().getQ()
                    / Math.pow(draft.stored(at.bus()).magnitude(), 2);
            int set = shunt.findSectionCount().orElse(sections);
            sections =
                    Math.abs(shunt.getB(set) - drawn) < 0.01 * Math.abs(shunt.getB(sections) - drawn) ? set : sections;
            draft.addShunt(
                    at.bus(),
                    new Complex(PowsyblBuses.or(shunt.getG(sections), 0), shunt.getB(sections))
                            .times(buses.ohms(at.bus())));
        }
    }
}
