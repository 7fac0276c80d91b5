package dev.tieline.io.internal.psse;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.io.internal.cases.NetworkDraft;
import dev.tieline.io.internal.cases.StoredBus;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The buses of a case, and the one at which each piece of equipment stands. A bus that a substation describes by its nodes is cut
 * into <em>sections</em>, the nodes that closed switches join. Section VL7_3 is the one of bus 7 whose lowest node is 3.
 */
final class RawBuses {
    /** The revision whose sections always have such ids. In others, a bus's main section has the bus's number. */
    private static final int SECTIONED = 35;

    private record Node(int station, int number) {
        Node(RawRecord record, String field) {
            this(record.whole("isub", 0), record.whole(field, 0));
        }
    }

    /** An end of some equipment; the other ends' buses are in ascending order. */
    private record Terminal(int bus, String type, String id, int other, int third) {
        static Terminal of(int bus, String type, String id, int other, int third) {
            return new Terminal(bus, type.strip(), id.strip(), Math.min(other, third), Math.max(other, third));
        }
    }

    private final RawData data;
    private final NetworkDraft draft;

    /** By a bus's number: its record, and its main section in the draft. */
    private final Map<Integer, RawRecord> records = new LinkedHashMap<>();

    private final Map<Integer, Integer> main = new HashMap<>();
    private final Map<Node, Integer> nodes = new HashMap<>();
    private final Map<Terminal, Node> terminals = new HashMap<>();

    /** By a node's place among the records: its section in the draft, and the terminals at it. */
    private final int[] section;

    private final int[] uses;
    private final Set<Integer> cut = new HashSet<>();

    RawBuses(RawData data, NetworkDraft draft) {
        this.data = data;
        this.draft = draft;
        List<RawRecord> all = data.of(Section.NODE);
        section = new int[all.size()];
        uses = new int[all.size()];
        Map<Integer, List<Integer>> nodesOfBus = new HashMap<>();
        for (int k = 0; k < all.size(); k++) {
            nodes.put(new Node(all.get(k), "inode"), k);
            nodesOfBus
                    .computeIfAbsent(all.get(k).busNumber("ibus"), none -> new ArrayList<>())
                    .add(k);
        }
        data.forEach(Section.TERMINAL, t -> {
            uses[node(t, "inode")]++;
            terminals.put(
                    Terminal.of(
                            t.busNumber("ibus"),
                            t.text("type", ""),
                            t.text("eqid", "1"),
                            t.busNumber("jbus"),
                            t.busNumber("kbus")),
                    new Node(t, "inode"));
        });
        Components joined = new Components(all.size());
        closedSwitches().filter(this::isWithinBus).forEach(s -> joined.join(node(s, "inode"), node(s, "jnode")));
        data.forEach(Section.BUS, this::register);
        for (List<RawRecord> level : VoltageLevels.of(data, List.copyOf(records.values()))) {
            List<Integer> numbers =
                    level.stream().map(bus -> bus.busNumber("ibus")).sorted().toList();
            boolean described = nodesOfBus.keySet().containsAll(numbers)
                    && numbers.stream()
                                    .flatMap(number -> nodesOfBus.getOrDefault(number, List.of()).stream())
                                    .map(k -> all.get(k).whole("isub", 0))
                                    .distinct()
                                    .count()
                            == 1;
            String name = described ? numbers.stream().map(String::valueOf).collect(Collectors.joining("-")) : "";
            data.forEach(
                    level, bus -> add(bus, name, nodesOfBus.getOrDefault(bus.busNumber("ibus"), List.of()), joined));
        }
        data.forEach(Section.NODE, node -> record(node, "ibus"));
        if (records.isEmpty()) {
            throw data.source.error(
                    0,
                    "the grid has no buses",
                    "Check that the first line is followed by two lines of title, and then the buses");
        }
    }

    private int node(RawRecord record, String field) {
        Integer node = nodes.get(new Node(record, field));
        if (node == null) {
            throw record.error(field, "is no node of its substation", "Add the node");
        }
        return node;
    }

    private RawRecord nodeRecord(RawRecord record, String field) {
        return data.of(Section.NODE).get(node(record, field));
    }

    private Stream<RawRecord> closedSwitches() {
        return data.of(Section.NODE_SWITCH).stream()
                .filter(s -> s.whole("stat", 1) != 0
                        && nodeRecord(s, "inode").inService()
                        && nodeRecord(s, "jnode").inService());
    }

    private boolean isWithinBus(RawRecord device) {
        return nodeRecord(device, "inode").busNumber("ibus")
                == nodeRecord(device, "jnode").busNumber("ibus");
    }

    /** Adds the closed switches that join nodes of different buses, as branches. */
    void addCouplers() {
        closedSwitches()
                .filter(s -> !isWithinBus(s)
                        && Stream.of("inode", "jnode")
                                .allMatch(end ->
                                        records.containsKey(nodeRecord(s, end).busNumber("ibus"))))
                .forEach(s -> {
                    String id = "Sw-" + s.whole("isub", 0) + "-" + s.whole("inode", 0) + "-" + s.whole("jnode", 0) + "-"
                            + s.text("swdid", "1").strip();
                    if (!draft.hasBranch(id)) {
                        draft.nameBranch(
                                draft.add(
                                        Branch.line(id, section[node(s, "inode")], section[node(s, "jnode")], 0, 0, 0)),
                                s.text("name", ""));
                    }
                });
    }

    private void register(RawRecord bus) {
        int number = bus.busNumber("ibus");
        if (number == 0) {
            throw bus.error("ibus", "is no bus's number", "Give the bus one");
        }
        if (records.putIfAbsent(number, bus) != null) {
            throw new RawData.Orphan(bus.error(
                    "ibus",
                    "is the number of an earlier bus, so the record is left out",
                    "Give each bus a number of its own, and check that the bus data end with a line 0"));
        }
    }

    /** {@code level} names the buses of its voltage level; it is empty unless a substation describes them all. */
    private void add(RawRecord bus, String level, List<Integer> itsNodes, Components joined) {
        int number = bus.busNumber("ibus");
        List<RawRecord> all = data.of(Section.NODE);
        List<List<Integer>> sections = List.copyOf(itsNodes.stream()
                .sorted(Comparator.comparingInt(k -> all.get(k).whole("inode", 0)))
                .collect(Collectors.groupingBy(joined::root, LinkedHashMap::new, Collectors.toList()))
                .values());
        if (sections.isEmpty()) {
            main.put(number, addSection(bus, Integer.toString(number), true));
            return;
        }
        ToIntFunction<List<Integer>> equipment =
                members -> members.stream().mapToInt(k -> uses[k]).sum();
        int largest = IntStream.range(0, sections.size())
                .boxed()
                .max(Comparator.comparingInt(k -> equipment.applyAsInt(sections.get(k))))
                .orElseThrow();
        if (sections.size() > 1) {
            cut.add(number);
        }
        for (int k = 0; k < sections.size(); k++) {
            List<Integer> members = sections.get(k);
            String id = "VL" + (level.isEmpty() ? Integer.toString(number) : level) + "_"
                    + all.get(members.get(0)).whole("inode", 0);
            int added = addSection(
                    bus,
                    k == largest && (data.revision != SECTIONED || level.isEmpty()) ? Integer.toString(number) : id,
                    k == largest);
            members.forEach(node -> section[node] = added);
            draft.nameBus(added, id);
            // What hangs on one open switch does not make the bus's number ambiguous.
            if (k == largest || equipment.applyAsInt(members) > 1) {
                draft.nameBus(added, Integer.toString(number));
            }
            if (k == largest) {
                main.put(number, added);
            }
        }
    }

    private int addSection(RawRecord bus, String id, boolean isMain) {
        int type = Math.abs(bus.code("ide", 1, -2, 7));
        double magnitude = bus.number("vm", 1);
        boolean limited = data.revision >= 33;
        Bus added = new Bus(
                id,
                bus.number("baskv", 0),
                type == 4 ? Bus.Kind.ISOLATED : type == 3 && isMain ? Bus.Kind.REFERENCE : Bus.Kind.PASSIVE,
                Complex.polar(magnitude > 0 ? magnitude : 1, bus.number("va", 0)),
                Complex.ZERO,
                isMain ? bus.complex("gl", "bl").times(1 / data.baseMva) : Complex.ZERO,
                Integer.toString(bus.whole("area", 1)),
                Integer.toString(bus.whole("zone", 1)),
                bus.number("nvlo", limited ? 0.9 : 0),
                bus.number("nvhi", limited ? 1.1 : Double.POSITIVE_INFINITY));
        int place =
                draft.add(added, new StoredBus(isMain ? magnitude : Double.NaN, 1, bus.number("va", 0), Complex.ZERO));
        if (isMain) {
            draft.nameBus(place, bus.text("name", ""));
        }
        return place;
    }

    /** The record of the bus that a field names. */
    RawRecord record(RawRecord equipment, String field) {
        RawRecord bus = records.get(equipment.busNumber(field));
        if (bus == null) {
            throw new RawData.Orphan(equipment.error(
                    field, "is no bus of this case, so the record is left out", "Add it to the bus data"));
        }
        return bus;
    }

    /** Where equipment of some type and id stands, for one of its fields and those of its other ends. */
    int at(RawRecord equipment, String field, String type, String id, String... others) {
        int number = record(equipment, field).busNumber("ibus");
        if (cut.contains(number)) {
            Node node = terminals.get(Terminal.of(
                    number,
                    type,
                    id,
                    others.length > 0 ? equipment.busNumber(others[0]) : 0,
                    others.length > 1 ? equipment.busNumber(others[1]) : 0));
            if (node != null) {
                return section[Objects.requireNonNull(nodes.get(node))];
            }
            equipment.warn(
                    "open switches cut bus " + number
                            + " into sections, and no terminal says at which this stands, so it is put at the main one",
                    "Add its terminal to the substation");
        }
        return Objects.requireNonNull(main.get(number));
    }
}
