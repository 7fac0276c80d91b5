package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.DanglingLine;
import com.powsybl.iidm.network.Identifiable;
import com.powsybl.iidm.network.Switch;
import com.powsybl.iidm.network.Terminal;
import com.powsybl.iidm.network.ThreeWindingsTransformer;
import com.powsybl.iidm.network.TieLine;
import com.powsybl.iidm.network.TwoWindingsTransformer;
import com.powsybl.iidm.network.VoltageLevel;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.cases.Balance;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.cases.NetworkDraft;
import dev.tieline.io.internal.cases.StoredBus;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Turns a PowSyBl network into ours, on 100 MVA. PowSyBl's transformer has rho = 1/tap and alpha = -shift. */
public final class PowsyblConversion {
    /** No conventions fit better than those that leave a residual under this; others do if they leave CLEARLY times less. */
    private static final double EXACT = 0.02;

    private static final double CLEARLY = 3;

    private static final double BASE_MVA = 100;

    /** A network, with what its CGMES records add: windings' clock numbers by transformer, and solved voltages by node. */
    private record Given(
            com.powsybl.iidm.network.Network source, Map<String, int[]> clocks, Map<String, Complex> voltages) {}

    /** A transformer's branch, and what makes it of its section at any step. */
    private record Tapped(int branch, Taps taps, Function<PiSection, Branch> finish) {}

    private final Given given;
    private final NetworkDraft draft = new NetworkDraft(BASE_MVA);
    private final PowsyblBuses buses;
    private final VectorGroups groups;
    private final List<Tapped> transformers = new ArrayList<>();

    private final Conventions conventions;
    private final Balance balance;
    private final List<String> warnings = new ArrayList<>();

    private PowsyblConversion(Given given, Conventions conventions) {
        this.given = given;
        this.conventions = conventions;
        buses = new PowsyblBuses(given.source, draft);
        groups = new VectorGroups(given.clocks);
        PowsyblInjections.add(given.source, draft, buses, warnings::add);
        addBranches(given.source);
        if (!groups.unapplied.isEmpty()) {
            warnings.add(
                    "no solved angles show the vector groups of these transformers, so they shift no phase, which matters to phasor readings: "
                            + Source.some(groups.unapplied));
        }
        if (conventions.mirrorsShifts()) {
            warnings.add(
                    "the solved state shows that the phase tap changers turn the other way than is usual in CGMES, so they are taken to");
        }
        balance = new Balance(draft.finish());
    }

    /** As the format has it, unless the solved state fits other conventions better. Only CGMES leaves the sign of a shift in doubt. */
    private static PowsyblConversion fitting(Given given, boolean isCgmes) {
        List<Conventions> splits = Conventions.splits(isCgmes);
        PowsyblConversion best = new PowsyblConversion(given, splits.get(0));
        for (Conventions split : splits.subList(1, splits.size())) {
            best = best.or(split);
        }
        return isCgmes ? best.or(best.conventions.mirrored()) : best;
    }

    /** A small model may balance either way within what is allowed, and must still be read as the merged one is. */
    private PowsyblConversion or(Conventions others) {
        if (balance.residual() < EXACT) {
            return this;
        }
        PowsyblConversion other = new PowsyblConversion(given, others);
        int fewer = balance.mismatches().size() - other.balance.mismatches().size();
        return fewer > 0 || (fewer == 0 && CLEARLY * other.balance.residual() < balance.residual()) ? other : this;
    }

    /** Each warning is a clause. What the network lacks for a calculation is an {@link IllegalArgumentException}. */
    public static GridCase convert(com.powsybl.iidm.network.Network source, Consumer<String> warnings) {
        List<CgmesRecords> cgmes = cgmes(source);
        Given given = new Given(source, new HashMap<>(), new HashMap<>());
        for (CgmesRecords records : cgmes) {
            given.clocks.putAll(records.clocks());
            given.voltages.putAll(records.voltages());
        }
        PowsyblConversion conversion = fitting(given, !cgmes.isEmpty());
        cgmes.forEach(records -> {
            records.nameNodes((terminal, name) ->
                    conversion.draft.nameBus(conversion.buses.end(terminal).bus(), name));
            records.warnOfLosses(
                    warnings,
                    beside -> conversion.draft.inject(
                            conversion.buses.end(beside).bus(), Complex.ZERO, StoredBus.ANY_INJECTION));
        });
        conversion.addSteps();
        conversion.warnings.forEach(warnings);
        GridCase grid = conversion.draft.finish();
        Map<String, String> boundaryNodes = new TreeMap<>();
        source.getDanglingLineStream()
                .filter(line -> !line.isPaired() && line.getPairingKey() != null)
                .forEach(line -> boundaryNodes.put(
                        line.getId().strip(), line.getPairingKey().strip()));
        return new GridCase(
                grid.network(),
                grid.state(),
                () -> Optional.of(meters(source, grid.network(), warnings)),
                boundaryNodes);
    }

    /** Only the conversion that is chosen needs them. */
    private void addSteps() {
        Set<String> impossible = new TreeSet<>();
        for (Tapped transformer : transformers) {
            if (!transformer.taps.addSteps(draft, transformer.branch, transformer.finish)) {
                impossible.add(transformer.taps.id());
            }
        }
        if (!impossible.isEmpty()) {
            warnings.add(
                    "a tap changer of these transformers has a step with a ratio of 0 or a value that is not finite, so no frame can give its position: "
                            + Source.some(impossible));
        }
    }

    /** The measurements of a network, in what it was converted to. */
    public static MeterTable meters(
            com.powsybl.iidm.network.Network source, Network converted, Consumer<String> warnings) {
        List<Analog> analogs = new ArrayList<>(Analog.of(source).toList());
        List<CgmesRecords> cgmes = cgmes(source);
        if (!cgmes.isEmpty()) {
            analogs.addAll(CgmesAnalogs.read(cgmes, warnings));
        }
        return new GridMeters(converted).table(analogs, warnings);
    }

    /** The records of each operator's part. It asks by name first, so that a program without PowSyBl's CGMES modules does not load them. */
    private static List<CgmesRecords> cgmes(com.powsybl.iidm.network.Network source) {
        List<com.powsybl.iidm.network.Network> parts = Stream.concat(
                        Stream.of(source), source.getSubnetworks().stream())
                .filter(part -> part.getExtensionByName("CgmesModel") != null)
                .toList();
        return parts.stream().map(part -> CgmesRecords.of(source, part)).toList();
    }

    private void addBranches(com.powsybl.iidm.network.Network source) {
        for (VoltageLevel level : source.getVoltageLevels()) {
            VoltageLevel.BusBreakerView view = level.getBusBreakerView();
            for (Switch s : view.getSwitches()) {
                name(
                        add(
                                s.getId(),
                                buses.end(view.getBus1(s.getId()), !s.isOpen()),
                                buses.end(view.getBus2(s.getId()), !s.isOpen()),
                                PiSection.transformer(0, 0, 0, 0, 1)),
                        s);
            }
        }
        source.getLines().forEach(line -> add(line, PiSection.line(line)));
        for (TieLine line : source.getTieLines()) {
            int added = add(
                    line,
                    conventions.splitsTies()
                            ? conventions
                                    .half(line.getDanglingLine1())
                                    .followedBy(conventions.half(line.getDanglingLine2()))
                            : PiSection.line(line));
            name(added, line.getDanglingLine1());
            name(added, line.getDanglingLine2());
        }
        source.getTwoWindingsTransformers().forEach(this::addTransformer);
        source.getThreeWindingsTransformers().forEach(this::addStar);
        source.getDanglingLineStream().filter(line -> !line.isPaired()).forEach(this::addDangling);
    }

    private int add(com.powsybl.iidm.network.Branch<?> branch, PiSection section) {
        int added = add(branch.getId(), buses.end(branch.getTerminal1()), buses.end(branch.getTerminal2()), section);
        name(added, branch);
        return added;
    }

    private void name(int branch, Identifiable<?> equipment) {
        draft.nameBranch(branch, equipment.getId());
        draft.nameBranch(branch, equipment.getNameOrId());
    }

    /** The solved angle behind a section's taps. */
    private double angle(Terminal terminal, PiSection section) {
        return draft.stored(buses.end(terminal).bus()).degrees() + section.rho().degrees();
    }

    private void addTransformer(TwoWindingsTransformer t) {
        Taps taps = new Taps(
                t.getId(),
                PiSection.transformer(t.getR(), t.getX(), t.getG(), t.getB(), t.getRatedU2() / t.getRatedU1()),
                t.getRatioTapChanger(),
                t.getPhaseTapChanger(),
                conventions.mirrorsShifts());
        PowsyblBuses.End to = buses.end(t.getTerminal2());
        double lag = groups.lag(
                t,
                1,
                angle(t.getTerminal1(), taps.section()) - draft.stored(to.bus()).degrees());
        name(addTapped(t.getId(), buses.end(t.getTerminal1()), to, taps, lag), t);
    }

    private int addTapped(String id, PowsyblBuses.End from, PowsyblBuses.End to, Taps taps, double lag) {
        // The steps outlive this conversion, so they must not refer to it.
        Conventions chosen = conventions;
        Function<PiSection, Branch> finish = placing(id, from, to)
                .compose(section -> chosen.transformer(section).lagging(lag));
        int added = add(from, to, finish.apply(taps.section()));
        transformers.add(new Tapped(added, taps, finish));
        return added;
    }

    private void addStar(ThreeWindingsTransformer t) {
        List<Taps> taps = t.getLegStream()
                .map(leg -> new Taps(
                        t.getId(),
                        PiSection.transformer(
                                leg.getR(), leg.getX(), leg.getG(), leg.getB(), t.getRatedU0() / leg.getRatedU()),
                        leg.getRatioTapChanger(),
                        leg.getPhaseTapChanger(),
                        conventions.mirrorsShifts()))
                .toList();
        List<PiSection> legs = taps.stream().map(Taps::section).toList();
        int first = buses.end(t.getLeg1().getTerminal()).bus();
        Complex voltage = draft.bus(first)
                .voltage()
                .times(legs.get(0).rho())
                .times(draft.bus(first).baseKv() / t.getRatedU0());
        int star = draft.addStar(t.getId().strip(), t.getRatedU0(), voltage, first);
        draft.nameBus(star, t.getNameOrId());
        for (int k = 0; k < legs.size(); k++) {
            Terminal terminal = t.getLegs().get(k).getTerminal();
            double lag = k == 0
                    ? 0
                    : groups.lag(t, k, angle(t.getLeg1().getTerminal(), legs.get(0)) - angle(terminal, legs.get(k)));
            name(
                    addTapped(
                            t.getId().strip() + "_leg" + (k + 1),
                            buses.end(terminal),
                            new PowsyblBuses.End(star, true),
                            taps.get(k),
                            -lag),
                    t);
        }
    }

    private void addDangling(DanglingLine line) {
        PowsyblBuses.End near = buses.end(line.getTerminal());
        Bus beside = draft.bus(near.bus());
        StoredBus stored = PowsyblBuses.boundary(line, beside.baseKv(), given.voltages);
        int boundary = draft.add(
                Bus.of(line.getId().strip(), beside.baseKv())
                        .withKind(Bus.Kind.PASSIVE)
                        .withOperatingPoint(beside.voltage(), Complex.ZERO)
                        .withArea(beside.area(), beside.zone()),
                stored);
        draft.nameBus(boundary, Objects.requireNonNullElse(line.getPairingKey(), ""));
        DanglingLine.Generation generation = line.getGeneration();
        if (near.closed()) {
            draft.inject(
                    boundary,
                    new Complex(-PowsyblBuses.or(line.getP0(), 0), -PowsyblBuses.or(line.getQ0(), 0)),
                    Complex.ZERO);
        }
        if (near.closed() && generation != null) {
            draft.inject(
                    boundary,
                    new Complex(
                            PowsyblBuses.or(generation.getTargetP(), 0), PowsyblBuses.or(generation.getTargetQ(), 0)),
                    Complex.ZERO);
            if (generation.isVoltageRegulationOn()) {
                draft.hold(boundary, generation.getTargetV() / beside.baseKv());
            }
        }
        name(add(line.getId(), near, new PowsyblBuses.End(boundary, true), conventions.half(line)), line);
    }

    /** What puts a section between two ends, in per unit. */
    private Function<PiSection, Branch> placing(String id, PowsyblBuses.End from, PowsyblBuses.End to) {
        double ohms = buses.ohms(to.bus());
        double bases = draft.bus(from.bus()).baseKv() / draft.bus(to.bus()).baseKv();
        return section -> new Branch(
                id.strip(),
                from.bus(),
                to.bus(),
                section.impedance().times(1 / ohms),
                section.fromShunt().times(ohms),
                section.toShunt().times(ohms),
                section.rho().times(bases).inverse(),
                from.closed() && to.closed());
    }

    private int add(String id, PowsyblBuses.End from, PowsyblBuses.End to, PiSection section) {
        return add(from, to, placing(id, from, to).apply(section));
    }

    /** A branch that is open at one end is out of service, and what it still draws is a shunt at the other. */
    private int add(PowsyblBuses.End from, PowsyblBuses.End to, Branch branch) {
        if (from.closed() != to.closed()) {
            Complex far = from.closed() ? branch.toShunt() : branch.fromShunt();
            Complex drawn = (from.closed() ? branch.fromShunt() : branch.toShunt())
                    .plus(far.times(
                            Complex.ONE.plus(far.times(branch.impedance())).inverse()));
            draft.addShunt(
                    from.closed() ? from.bus() : to.bus(),
                    from.closed() ? drawn.times(Math.pow(branch.tap().abs(), -2)) : drawn);
        }
        return draft.add(branch);
    }
}
