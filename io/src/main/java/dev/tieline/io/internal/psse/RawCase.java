package dev.tieline.io.internal.psse;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.cases.NetworkDraft;
import dev.tieline.io.internal.cases.StoredBus;
import dev.tieline.io.internal.text.Source;
import java.util.regex.Pattern;

/** Turns a PSS/E case into a network: this class its loads, shunts, machines and lines, and others the rest. */
public final class RawCase {
    private static final Pattern HEADER =
            Pattern.compile("(?:\\s*+@![^\\n]*+\\n)?\\s*+[01][ ,]++\\d++\\.?+\\d*+[ ,]++(?:29|3\\d)\\b");

    private final RawData data;
    private final NetworkDraft draft;
    private final RawBuses buses;
    private final BranchIds ids = new BranchIds();

    private RawCase(RawData data) {
        this.data = data;
        draft = new NetworkDraft(data.baseMva);
        buses = new RawBuses(data, draft);
    }

    /** Whether a file's name or beginning is that of RAW or RAWX. */
    public static boolean recognises(Source source, String head) {
        return source.name().matches(".*\\.rawx?")
                || HEADER.matcher(head).lookingAt()
                || (isJson(head) && head.contains("\"caseid\""));
    }

    private static boolean isJson(String head) {
        return head.stripLeading().startsWith("{");
    }

    public static GridCase read(Source source, String head) {
        return new RawCase(isJson(head) ? RawxParser.read(source) : RawParser.read(source)).convert();
    }

    private GridCase convert() {
        data.forEach(Section.LOAD, this::addLoad);
        data.forEach(Section.FIXED_SHUNT, shunt -> addShunt(shunt, "F", shunt.complex("gl", "bl")));
        data.forEach(Section.SWITCHED_SHUNT, shunt -> addShunt(shunt, "S", new Complex(0, shunt.number("binit", 0))));
        data.forEach(Section.GENERATOR, this::addGenerator);
        data.forEach(Section.LINE, this::addLine);
        new RawTransformers(data, draft, buses).addAll();
        data.forEach(Section.SWITCH, this::addLine);
        buses.addCouplers();
        new RawDevices(data, draft, buses).addAll();
        try {
            return draft.finish();
        } catch (IllegalArgumentException e) {
            throw data.source.error(
                    0,
                    String.valueOf(e.getMessage()),
                    "Describe each bus in one substation, and give each branch a circuit of its own");
        }
    }

    private int at(RawRecord equipment, String type) {
        return buses.at(equipment, "ibus", type, equipment.text("id", "1"));
    }

    /** Parts of constant current and admittance count at the file's voltage. YQ is a susceptance, so an inductive load's is negative. */
    private void addLoad(RawRecord load) {
        int bus = at(load, "L");
        double v = draft.bus(bus).voltage().abs();
        Complex power = load.complex("pl", "ql")
                .plus(load.complex("ip", "iq").times(v))
                .plus(load.complex("yp", "yq").conjugate().times(v * v));
        Complex injection = (load.whole("dgenm", 0) > 0 ? load.complex("dgenp", "dgenq") : Complex.ZERO).minus(power);
        if (load.inService()) {
            draft.inject(bus, injection, injection);
        }
    }

    private void addShunt(RawRecord shunt, String type, Complex admittance) {
        int bus = at(shunt, type);
        if (shunt.inService()) {
            draft.addShunt(bus, admittance.times(1 / data.baseMva));
        }
    }

    /** A machine that regulates another bus holds the voltage that the file gives its own. */
    private void addGenerator(RawRecord machine) {
        int bus = at(machine, "M");
        if (machine.inService()) {
            int regulated = machine.busNumber("ireg");
            int type = Math.abs(buses.record(machine, "ibus").whole("ide", 1));
            // At a load bus PSS/E ignores a machine, while other programs count it.
            draft.inject(
                    bus,
                    machine.complex("pg", "qg"),
                    type == 1 ? StoredBus.ANY_INJECTION : machine.complex("pg", "qg"));
            if (type == 2 || type == 3) {
                draft.hold(
                        bus,
                        regulated == 0 || regulated == machine.busNumber("ibus")
                                ? machine.number("vs", 1)
                                : Double.NaN);
            }
        }
    }

    /** A line, or a switching device, which has a reactance alone. */
    private void addLine(RawRecord line) {
        String circuit = line.text("ckt", "1");
        Complex charging = new Complex(0, line.number("bpu", 0) / 2);
        Branch branch = new Branch(
                ids.of(line, "L", "ibus", "jbus"),
                buses.at(line, "ibus", "B", circuit, "jbus"),
                buses.at(line, "jbus", "B", circuit, "ibus"),
                line.whole("bp", 0) == 1 ? Complex.ZERO : line.complex("rpu", "xpu"),
                charging.plus(line.complex("gi", "bi")),
                charging.plus(line.complex("gj", "bj")),
                Complex.ONE,
                line.inService());
        int added = draft.add(branch);
        draft.nameBranch(added, line.text("name", ""));
        draft.nameBranch(added, branch.id().replace(" ", ""));
    }
}
