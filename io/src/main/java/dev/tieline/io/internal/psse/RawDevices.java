package dev.tieline.io.internal.psse;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.cases.NetworkDraft;
import dev.tieline.io.internal.cases.StoredBus;
import dev.tieline.io.internal.text.Source;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * DC links, FACTS devices, induction machines and user-written devices. To an estimate each is an injection that is not zero;
 * only simulations and the test of the solved state use its size. What the file does not determine, that test leaves out.
 */
final class RawDevices {

    /** The reactive power that a converter or a motor is taken to draw where the file does not say, for each unit of active power. */
    private static final double USUAL_REACTIVE = 0.5;

    /** A six-pulse bridge's DC voltage at no load and no delay, for each kV of AC. */
    private static final double BRIDGE = 3 * Math.sqrt(2) / Math.PI;

    private final RawData data;
    private final NetworkDraft draft;
    private final RawBuses buses;
    private final BranchIds ids = new BranchIds();

    RawDevices(RawData data, NetworkDraft draft, RawBuses buses) {
        this.data = data;
        this.draft = draft;
        this.buses = buses;
    }

    void addAll() {
        data.forEach(Section.TWO_TERMINAL, this::addTwoTerminal);
        data.forEach(Section.VSC, this::addVsc);
        Map<String, List<RawRecord>> converters =
                data.of(Section.CONVERTER).stream().collect(Collectors.groupingBy(c -> c.text("name", "")));
        data.forEach(
                Section.MULTI_TERMINAL,
                link -> addMultiTerminal(link, converters.getOrDefault(link.text("name", ""), List.of())));
        data.forEach(Section.FACTS, this::addFacts);
        data.forEach(Section.INDUCTION, machine -> {
            if (machine.inService()) {
                draw(buses.at(machine, "ibus", "I", machine.text("id", "1")), machine.number("pset", 0));
            }
        });
        data.forEach(Section.GNE, device -> {
            String[] terminals = IntStream.iterate(1, k -> device.busNumber("bus" + k) != 0, k -> k + 1)
                    .mapToObj(k -> "bus" + k)
                    .toArray(String[]::new);
            requireBuses(device, terminals);
            device.warn(
                    "the user-written device " + name(device) + " is taken for an unknown injection at its buses",
                    "Put no trust in a bus's own injection meter there unless it reads the device too");
            for (String terminal : terminals) {
                draft.inject(at(device, terminal, "G"), Complex.ZERO, StoredBus.ANY_INJECTION);
            }
        });
    }

    private static String name(RawRecord device) {
        return Source.quote(device.text("name", "").strip());
    }

    private int at(RawRecord device, String field, String type) {
        return buses.at(device, field, type, device.text("name", ""));
    }

    /** A device that names a bus which the case lacks is left out whole, so this comes before any of it is added. */
    private void requireBuses(RawRecord device, String... fields) {
        Arrays.stream(fields).forEach(field -> buses.record(device, field));
    }

    private void draw(int bus, double mw) {
        draft.inject(bus, new Complex(-mw, -USUAL_REACTIVE * Math.abs(mw)), StoredBus.ANY_INJECTION);
    }

    /** VSCHD is the voltage at RCOMP ohms from the inverter. SETVL is a current in A, or the power at the rectifier, or if negative at the inverter. */
    private void addTwoTerminal(RawRecord link) {
        int mode = link.code("mdc", 0, 0, 2);
        if (mode == 0) {
            return;
        }
        double set = link.number("setvl", 0);
        double scheduled = link.number("vschd", 0);
        double toRectifier = link.number("rdc", 0) - link.number("rcomp", 0);
        double toInverter = -link.number("rcomp", 0);
        double current = mode == 2
                ? Math.abs(set) / 1000
                : current(Math.abs(set), scheduled, set < 0 ? toInverter : toRectifier);
        if (!(Double.isFinite(current) && scheduled > 0)) {
            link.warn(
                    "no DC current meets the set points of " + name(link) + ", so it is taken to carry nothing",
                    "Check SETVL and VSCHD");
            current = 0;
        }
        requireBuses(link, "ipi");
        addConverter(link, "r", scheduled + toRectifier * current, current);
        addConverter(link, "i", scheduled + toInverter * current, current);
    }

    /** The kA that carry some MW at a voltage that is some kV, plus some ohms times that current. */
    private static double current(double mw, double kv, double ohms) {
        return 2 * mw / (kv + Math.sqrt(kv * kv + 4 * ohms * mw));
    }

    /** Kimbark's equations, with the firing or extinction angle α and the overlap μ. If α is beyond its limits, the taps are not solved. */
    private void addConverter(RawRecord link, String end, double kv, double current) {
        int bus = at(link, "ip" + end, "D");
        double sign = end.equals("r") ? 1 : -1;
        double bridges = link.number("nb" + end, 1);
        double reactance = link.number("xc" + end, 0);
        double drop = 2 * link.number("rc" + end, 0) * current;
        double ac = draft.bus(bus).voltage().abs()
                * link.number("ebas" + end, 0)
                * link.number("tr" + end, 1)
                / link.number("tap" + end, 1);
        double wanted = (kv / bridges + 3 / Math.PI * reactance * current + sign * drop) / (BRIDGE * ac);
        double alpha = Math.max(
                Math.toRadians(link.number("anmn" + end, 0)),
                Math.min(Math.toRadians(link.number("anmx" + end, 90)), Math.acos(Math.min(1, wanted))));
        double last = Math.acos(Math.cos(alpha) - Math.sqrt(2) * current * reactance / ac);
        double tangent = last - alpha > 1e-6
                ? (2 * (last - alpha) + Math.sin(2 * alpha) - Math.sin(2 * last))
                        / (Math.cos(2 * alpha) - Math.cos(2 * last))
                : Math.tan(alpha);
        double mw = (kv + sign * bridges * drop) * current;
        Complex injection = new Complex(-sign * mw, -mw * (Math.abs(tangent) < 10 ? tangent : USUAL_REACTIVE));
        boolean solved = Math.abs(Math.cos(alpha) - wanted) < 1e-4 && link.number("xcap" + end, 0) == 0;
        draft.inject(bus, injection, solved ? injection : StoredBus.ANY_INJECTION);
    }

    /** One converter sets the MW that it feeds its bus, and the other the DC voltage. */
    private void addVsc(RawRecord link) {
        if (link.whole("mdc", 1) == 0 || link.whole("type1", 0) == 0 || link.whole("type2", 0) == 0) {
            return;
        }
        requireBuses(link, "ibus1", "ibus2");
        String setter = link.whole("type1", 0) == 2 ? "1" : "2";
        String holder = setter.equals("1") ? "2" : "1";
        double mw = link.number("dcset" + setter, 0);
        double current = link.number("dcset" + holder, 0) > 0 ? Math.abs(mw) / link.number("dcset" + holder, 0) : 0;
        double loss = link.number("rdc", 0) * current * current;
        for (String end : List.of(setter, holder)) {
            loss += Math.max(
                            link.number("minloss" + end, 0),
                            link.number("aloss" + end, 0) + link.number("bloss" + end, 0) * 1000 * current)
                    / 1000;
        }
        for (String end : List.of(setter, holder)) {
            int bus = at(link, "ibus" + end, "V");
            double p = end.equals(setter) ? mw : -mw - loss;
            double set = link.number("acset" + end, 1);
            boolean holds = link.whole("mode" + end, 1) == 1;
            double q = holds || set == 0 || Math.abs(set) > 1 ? 0 : Math.abs(p) * Math.sqrt(1 - set * set) / set;
            draft.inject(bus, new Complex(p, q), new Complex(end.equals(setter) ? p : Double.NaN, Double.NaN));
            if (holds) {
                hold(bus, link, "ibus" + end, "vsreg" + end, set);
            }
        }
    }

    private void hold(int bus, RawRecord device, String own, String regulated, double magnitude) {
        boolean local = device.busNumber(regulated) == 0 || device.busNumber(regulated) == device.busNumber(own);
        draft.hold(bus, local ? magnitude : Double.NaN);
    }

    /** Without losses: the converters that hold the DC voltage, which is their SETVL, share what the others leave. */
    private void addMultiTerminal(RawRecord link, List<RawRecord> converters) {
        int mode = link.code("mdc", 0, 0, 2);
        if (mode == 0) {
            return;
        }
        Map<Boolean, List<RawRecord>> holding = converters.stream()
                .collect(Collectors.partitioningBy(c ->
                        c.busNumber("ib") == link.busNumber("vconv") || c.busNumber("ib") == link.busNumber("vconvn")));
        converters.forEach(converter -> requireBuses(converter, "ib"));
        List<RawRecord> holders = holding.getOrDefault(true, List.of());
        double unit = mode == 1 || holders.isEmpty() ? 1 : holders.get(0).number("setvl", 0) / 1000;
        double rest = 0;
        for (RawRecord converter : holding.getOrDefault(false, List.of())) {
            draw(at(converter, "ib", "N"), unit * converter.number("setvl", 0));
            rest -= unit * converter.number("setvl", 0);
        }
        for (RawRecord converter : holders) {
            draw(at(converter, "ib", "N"), rest / holders.size());
        }
    }

    /** The shunt element holds a voltage. The series element is bypassed in mode 2, an impedance in mode 3, and else sets a flow. */
    private void addFacts(RawRecord device) {
        int mode = device.code("mode", 1, 0, 8);
        if (mode == 0) {
            return;
        }
        requireBuses(device, device.busNumber("jbus") == 0 ? "ibus" : "jbus");
        int from = at(device, "ibus", "A");
        if (device.number("shmx", 9999) > 0) {
            draft.inject(from, Complex.ZERO, new Complex(0, Double.NaN));
            hold(from, device, "ibus", "fcreg", device.number("vset", 1));
        }
        if (device.busNumber("jbus") == 0) {
            return;
        }
        int to = at(device, "jbus", "A");
        if (mode == 2 || mode == 3) {
            Complex impedance = mode == 2 ? Complex.ZERO : device.complex("set1", "set2");
            String id = ids.of(device, "F", "ibus", "jbus");
            draft.add(Branch.line(id, from, to, impedance.re(), impedance.im(), 0));
        } else {
            device.warn(
                    "the series element of the FACTS device " + name(device)
                            + " is taken for an injection at each of its buses",
                    "Count its flow in those buses' injection meters");
            draft.inject(from, new Complex(-device.number("pdes", 0), 0), StoredBus.ANY_INJECTION);
            draft.inject(to, device.complex("pdes", "qdes"), StoredBus.ANY_INJECTION);
        }
    }
}
