package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.DanglingLine;
import com.powsybl.iidm.network.LineCharacteristics;
import com.powsybl.iidm.network.PhaseTapChanger;
import com.powsybl.iidm.network.RatioTapChanger;
import com.powsybl.iidm.network.Substation;
import com.powsybl.iidm.network.Switch;
import com.powsybl.iidm.network.TapChanger;
import com.powsybl.iidm.network.TapChangerStep;
import com.powsybl.iidm.network.Terminal;
import com.powsybl.iidm.network.ThreeWindingsTransformer;
import com.powsybl.iidm.network.TwoWindingsTransformer;
import com.powsybl.iidm.network.VoltageLevel;
import com.powsybl.iidm.network.extensions.SlackTerminal;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns a PowSyBl network into ours. PowSyBl's transformer has rho = 1/tap and alpha = -shift. */
public final class PowsyblConversion {
    private final com.powsybl.iidm.network.Network source;
    private final double baseMva;
    private final UnaryOperator<String> naming;
    private final List<Bus> buses = new ArrayList<>();
    private final List<Branch> branches = new ArrayList<>();
    private final Map<String, Integer> index = new HashMap<>();

    /** A branch's end: a bus, and whether it is connected to it. */
    private record End(int bus, boolean closed) {}

    /** A pi section in ohms and siemens, behind an ideal transformer that multiplies the from side's voltage. */
    private record Section(Complex impedance, Complex fromShunt, Complex toShunt, Complex rho) {
        static Section transformer(double r, double x, double g, double b, double ratio) {
            return new Section(new Complex(r, x), new Complex(g, b), Complex.ZERO, new Complex(ratio, 0));
        }

        Section with(@Nullable RatioTapChanger ratio, @Nullable PhaseTapChanger phase) {
            return stepped(ratio, 0)
                    .stepped(phase, phase == null ? 0 : phase.getCurrentStep().getAlpha());
        }

        private Section stepped(@Nullable TapChanger<?, ?, ?, ?> changer, double alpha) {
            if (changer == null) {
                return this;
            }
            TapChangerStep<?> step = changer.getCurrentStep();
            return new Section(
                    percent(impedance, step.getR(), step.getX()),
                    percent(fromShunt, step.getG(), step.getB()),
                    toShunt,
                    rho.times(Complex.polar(step.getRho(), alpha)));
        }

        private static Complex percent(Complex value, double re, double im) {
            return new Complex(value.re() * (1 + re / 100), value.im() * (1 + im / 100));
        }
    }

    /** The naming turns PowSyBl's ids into ours. */
    public PowsyblConversion(com.powsybl.iidm.network.Network source, double baseMva, UnaryOperator<String> naming) {
        this.source = source;
        this.baseMva = baseMva;
        this.naming = naming;
    }

    public Network network() {
        source.getVoltageLevels().forEach(this::addBuses);
        addInjections();
        for (VoltageLevel level : source.getVoltageLevels()) {
            VoltageLevel.BusBreakerView view = level.getBusBreakerView();
            for (Switch s : view.getSwitches()) {
                add(
                        s.getId(),
                        end(view.getBus1(s.getId()), !s.isOpen()),
                        end(view.getBus2(s.getId()), !s.isOpen()),
                        Section.transformer(0, 0, 0, 0, 1));
            }
        }
        source.getLines().forEach(line -> addLine(line, line));
        source.getTieLines().forEach(line -> addLine(line, line));
        source.getTwoWindingsTransformers().forEach(this::addTransformer);
        source.getThreeWindingsTransformers().forEach(this::addStar);
        source.getDanglingLineStream().filter(line -> !line.isPaired()).forEach(this::addDangling);
        markDeadIslands();
        return Network.of(baseMva, buses, branches);
    }

    private void addBuses(VoltageLevel level) {
        double kv = level.getNominalV();
        String country = level.getSubstation()
                .flatMap(Substation::getCountry)
                .map(Enum::name)
                .orElse("1");
        String area =
                level.getAreasStream().map(a -> a.getId()).sorted().findFirst().orElse(country);
        for (com.powsybl.iidm.network.Bus bus : level.getBusBreakerView().getBuses()) {
            index.put(bus.getId(), buses.size());
            buses.add(Bus.of(naming.apply(bus.getId()), kv)
                    .withKind(Bus.Kind.PASSIVE)
                    .withOperatingPoint(Complex.polar(or(bus.getV() / kv, 1), or(bus.getAngle(), 0)), Complex.ZERO)
                    .withArea(area, country)
                    .withLimits(
                            or(level.getLowVoltageLimit() / kv, 0),
                            or(level.getHighVoltageLimit() / kv, Double.POSITIVE_INFINITY)));
        }
    }

    private static double or(double value, double otherwise) {
        return Double.isFinite(value) ? value : otherwise;
    }

    private void addInjections() {
        source.getLoads().forEach(load -> inject(load.getTerminal(), -load.getP0(), -load.getQ0(), Bus.Kind.LOAD));
        source.getBatteries()
                .forEach(battery ->
                        inject(battery.getTerminal(), battery.getTargetP(), battery.getTargetQ(), Bus.Kind.LOAD));
        Stream.concat(
                        source.getStaticVarCompensatorStream().map(c -> c.getTerminal()),
                        source.getHvdcConverterStationStream().map(c -> c.getTerminal()))
                .forEach(terminal -> inject(terminal, -terminal.getP(), -terminal.getQ(), Bus.Kind.LOAD));
        source.getGenerators()
                .forEach(g -> inject(
                        g.getTerminal(),
                        g.getTargetP(),
                        g.getTargetQ(),
                        g.isVoltageRegulatorOn() ? Bus.Kind.GENERATOR : Bus.Kind.LOAD));
        for (VoltageLevel level : source.getVoltageLevels()) {
            SlackTerminal slack = level.getExtension(SlackTerminal.class);
            if (slack != null && slack.getTerminal() != null) {
                inject(slack.getTerminal(), 0, 0, Bus.Kind.REFERENCE);
            }
        }
        source.getShuntCompensators().forEach(shunt -> {
            End at = end(shunt.getTerminal());
            if (at.closed) {
                addShunt(at.bus, new Complex(shunt.getG(), shunt.getB()).times(ohms(at.bus)));
            }
        });
    }

    private void inject(Terminal terminal, double mw, double mvar, Bus.Kind kind) {
        End at = end(terminal);
        if (at.closed) {
            Bus bus = buses.get(at.bus);
            buses.set(
                    at.bus,
                    bus.withKind(kind == Bus.Kind.LOAD && bus.kind() == Bus.Kind.GENERATOR ? bus.kind() : kind)
                            .withOperatingPoint(
                                    bus.voltage(),
                                    bus.injection().plus(new Complex(or(mw, 0), or(mvar, 0)).times(1 / baseMva))));
        }
    }

    private void addShunt(int bus, Complex admittance) {
        buses.set(bus, buses.get(bus).withShunt(buses.get(bus).shunt().plus(admittance)));
    }

    /** The base impedance. */
    private double ohms(int bus) {
        return buses.get(bus).baseKv() * buses.get(bus).baseKv() / baseMva;
    }

    private End end(Terminal terminal) {
        com.powsybl.iidm.network.Bus bus = terminal.getBusBreakerView().getBus();
        return end(bus != null ? bus : terminal.getBusBreakerView().getConnectableBus(), bus != null);
    }

    private End end(com.powsybl.iidm.network.Bus bus, boolean closed) {
        return new End(Objects.requireNonNull(index.get(bus.getId()), bus.getId()), closed);
    }

    private void addLine(com.powsybl.iidm.network.Branch<?> line, LineCharacteristics values) {
        add(
                line.getId(),
                end(line.getTerminal1()),
                end(line.getTerminal2()),
                new Section(
                        new Complex(values.getR(), values.getX()),
                        new Complex(values.getG1(), values.getB1()),
                        new Complex(values.getG2(), values.getB2()),
                        Complex.ONE));
    }

    private void addTransformer(TwoWindingsTransformer t) {
        add(
                t.getId(),
                end(t.getTerminal1()),
                end(t.getTerminal2()),
                Section.transformer(t.getR(), t.getX(), t.getG(), t.getB(), t.getRatedU2() / t.getRatedU1())
                        .with(t.getRatioTapChanger(), t.getPhaseTapChanger()));
    }

    private void addStar(ThreeWindingsTransformer t) {
        End star = addPoint(
                t.getId(), t.getRatedU0(), Bus.Kind.INTERNAL, end(t.getLeg1().getTerminal()), Complex.ZERO);
        for (int k = 0; k < 3; k++) {
            ThreeWindingsTransformer.Leg leg = t.getLegs().get(k);
            add(
                    t.getId().strip() + "_leg" + (k + 1),
                    end(leg.getTerminal()),
                    star,
                    Section.transformer(
                                    leg.getR(), leg.getX(), leg.getG(), leg.getB(), t.getRatedU0() / leg.getRatedU())
                            .with(leg.getRatioTapChanger(), leg.getPhaseTapChanger()));
        }
    }

    private void addDangling(DanglingLine line) {
        End near = end(line.getTerminal());
        Complex injection = new Complex(-or(line.getP0(), 0), -or(line.getQ0(), 0)).times(1 / baseMva);
        End boundary = addPoint(
                line.getId(),
                buses.get(near.bus).baseKv(),
                near.closed ? Bus.Kind.LOAD : Bus.Kind.PASSIVE,
                near,
                injection);
        add(line.getId(), near, boundary, Section.transformer(line.getR(), line.getX(), line.getG(), line.getB(), 1));
    }

    /** A bus that PowSyBl keeps inside equipment. */
    private End addPoint(String id, double kv, Bus.Kind kind, End near, Complex injection) {
        Bus beside = buses.get(near.bus);
        buses.add(Bus.of(naming.apply(id), kv)
                .withKind(kind)
                .withOperatingPoint(beside.voltage(), injection)
                .withArea(beside.area(), beside.zone()));
        return new End(buses.size() - 1, true);
    }

    /** A branch that is open at one end is out of service, and what it still draws is a shunt at the other. */
    private void add(String id, End from, End to, Section section) {
        double ohms = ohms(to.bus);
        Complex rho = section.rho.times(
                buses.get(from.bus).baseKv() / buses.get(to.bus).baseKv());
        Branch branch = new Branch(
                naming.apply(id),
                from.bus,
                to.bus,
                section.impedance.times(1 / ohms),
                section.fromShunt.times(ohms),
                section.toShunt.times(ohms),
                rho.inverse(),
                from.closed && to.closed);
        branches.add(branch);
        if (from.closed != to.closed) {
            Complex far = from.closed ? branch.toShunt() : branch.fromShunt();
            Complex drawn = (from.closed ? branch.fromShunt() : branch.toShunt())
                    .plus(far.times(
                            Complex.ONE.plus(far.times(branch.impedance())).inverse()));
            addShunt(from.closed ? from.bus : to.bus, from.closed ? drawn.times(rho.abs() * rho.abs()) : drawn);
        }
    }

    /** An island with nothing that injects, such as a spare busbar, is out of service. */
    private void markDeadIslands() {
        Components islands = new Components(buses.size());
        branches.stream().filter(Branch::inService).forEach(branch -> islands.join(branch.from(), branch.to()));
        boolean[] live = new boolean[buses.size()];
        for (int bus = 0; bus < live.length; bus++) {
            live[islands.root(bus)] |=
                    buses.get(bus).kind() != Bus.Kind.PASSIVE && buses.get(bus).kind() != Bus.Kind.INTERNAL;
        }
        for (int bus : Ints.where(live.length, b -> !live[islands.root(b)])) {
            buses.set(bus, buses.get(bus).withKind(Bus.Kind.ISOLATED));
        }
    }
}
