package dev.tieline.io.internal.meters;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Header;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Numbers;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads a measurement file. */
public final class MeterReader {
    private static final String LOCAL_ANGLE = Names.key("ia_local");
    private static final Map<String, MeterType> TYPES =
            Arrays.stream(MeterType.values()).collect(Collectors.toMap(type -> Names.key(type.name()), type -> type));

    private final CsvTable table;
    private final Network network;
    private final GridNames names;
    private final int idColumn;
    private final int typeColumn;
    private final int busColumn;
    private final int branchColumn;
    private final int toBusColumn;
    private final int circuitColumn;
    private final int sigmaColumn;
    private final int valueColumn;
    private final int unitColumn;
    private @Nullable Map<List<Integer>, List<Integer>> between;

    private MeterReader(CsvTable table, Network network) {
        this.table = table;
        this.network = network;
        names = new GridNames(network);
        idColumn = table.column("id");
        typeColumn = table.column("type");
        busColumn = table.column("bus");
        branchColumn = table.column("branch");
        toBusColumn = table.column("to_bus", "tobus");
        circuitColumn = table.column("circuit");
        sigmaColumn = table.column("sigma");
        valueColumn = table.column("value");
        unitColumn = table.column("unit", "units");
    }

    public static MeterTable read(Source source, Network network) {
        try (CsvTable table = CsvTable.open(source, Header.naming("id", "type", "bus", "sigma"))) {
            return new MeterReader(table, network).read();
        }
    }

    /** What a row says of its place in a frame. */
    private record Row(double value, double unit, boolean isControl) {}

    private MeterTable read() {
        int deviceColumn = table.column("device");
        List<String> devices = new ArrayList<>();
        List<Meter> meters = new ArrayList<>();
        ControlRows controls = new ControlRows(table, network, names);
        List<Row> rows = new ArrayList<>();
        Map<String, Integer> index = new HashMap<>();
        while (table.nextWhole()) {
            String id = table.required(idColumn);
            if (index.putIfAbsent(id, rows.size()) != null) {
                throw table.error("duplicate id " + Source.quote(id), "Give each row an id of its own");
            }
            String word = Names.key(table.required(typeColumn));
            if (ControlRows.TYPES.contains(word)) {
                double unit = controls.add(id, word, this::branch);
                rows.add(new Row(controls.value(unit), unit, true));
            } else {
                rows.add(meter(id, word, meters));
                devices.add(isGiven(deviceColumn) ? Names.canonical(table.text(deviceColumn)) : "");
            }
        }
        if (meters.isEmpty()) {
            throw table.headerError("there are no measurements under the header", "Add a row for each meter");
        }
        if (table.endsAbruptly()
                && sigmaColumn == table.columns().size() - 1
                && !rows.get(rows.size() - 1).isControl
                && meters.get(meters.size() - 1).sigma() == 0) {
            throw table.error(
                    "the file ends in a sigma of 0 with no line end, as if it were truncated",
                    "Copy it again or, if the reading is exact, end the line");
        }
        int[] rowAt = IntStream.concat(
                        Arrays.stream(Ints.where(rows.size(), k -> !rows.get(k).isControl)),
                        Arrays.stream(Ints.where(rows.size(), k -> rows.get(k).isControl)))
                .toArray();
        int[] placeOfRow = Ints.inverse(rowAt);
        index.replaceAll((id, row) -> placeOfRow[row]);
        return new MeterTable(
                network,
                List.copyOf(meters),
                List.copyOf(controls.all),
                Arrays.stream(rowAt).mapToDouble(k -> rows.get(k).value).toArray(),
                Arrays.stream(rowAt).mapToDouble(k -> rows.get(k).unit).toArray(),
                index,
                List.copyOf(devices),
                placeOfRow);
    }

    private Row meter(String id, String word, List<Meter> meters) {
        MeterType type = type(word);
        int bus = names.bus(table, busColumn);
        double unit = Units.inPerUnit(table, unitColumn, type, network.buses().get(bus), network.baseMva());
        double value = table.number(valueColumn);
        if (Double.isInfinite(value)) {
            throw table.error("the value is infinite", "Leave the cell empty if the reading is missing");
        }
        if (type.isVoltage() && (isGiven(branchColumn) || isGiven(toBusColumn))) {
            throw table.error(
                    "a voltage is read at a bus, but the row names a branch", "Empty that cell, or correct the type");
        }
        meters.add(new Meter(id, type, bus, branch(bus), sigma() * unit).withLocalAngle(word.equals(LOCAL_ANGLE)));
        return new Row(value * unit, unit, false);
    }

    private MeterType type(String word) {
        MeterType type = word.equals(LOCAL_ANGLE) ? MeterType.IA : TYPES.get(word);
        if (type == null) {
            throw table.error(
                    "unknown type " + Source.quote(table.text(typeColumn)),
                    "Use vm, va, v_re, v_im, im, ia, ia_local, i_re, i_im, p or q; or for the network, status, tap, shift or shunt_b");
        }
        return type;
    }

    private double sigma() {
        double sigma = table.number(sigmaColumn);
        if (!(sigma >= 0)) {
            throw table.error(
                    sigma < 0 ? "negative sigma " + table.text(sigmaColumn) : "the sigma is missing",
                    "Give the standard deviation of the meter's error, in the unit of its value");
        }
        return sigma;
    }

    /** The row's branch at a bus. */
    private int branch(int bus) {
        boolean byName = isGiven(branchColumn);
        boolean byEnds = isGiven(toBusColumn);
        if (!byName && !byEnds) {
            return Meter.NO_BRANCH;
        }
        if (!byName) {
            return branchTo(bus, names.bus(table, toBusColumn));
        }
        int index = names.branch(table, branchColumn, bus);
        Branch branch = network.branches().get(index);
        boolean touches = branch.from() == bus || branch.to() == bus;
        if (!touches || (byEnds && branch.otherEnd(bus) != names.bus(table, toBusColumn))) {
            throw table.error(
                    "branch " + branch.id() + " joins buses " + id(branch.from()) + " and " + id(branch.to())
                            + ", which is not where the row puts the meter",
                    "Count branches from 1, with those out of service");
        }
        return index;
    }

    private boolean isGiven(int column) {
        return !table.text(column).isEmpty() && !Numbers.isMissing(table.text(column));
    }

    private int branchTo(int bus, int other) {
        if (between == null) {
            between = new HashMap<>();
            for (int k = 0; k < network.branches().size(); k++) {
                Branch branch = network.branches().get(k);
                between.computeIfAbsent(ends(branch.from(), branch.to()), key -> new ArrayList<>())
                        .add(k);
            }
        }
        List<Integer> parallel = between.getOrDefault(ends(bus, other), List.of());
        String pair = "buses " + id(bus) + " and " + id(other);
        if (parallel.isEmpty()) {
            throw table.error("no branch joins " + pair, "Check bus and to_bus");
        }
        String circuit =
                isGiven(circuitColumn) ? Names.canonical(table.text(circuitColumn)) : parallel.size() == 1 ? "1" : "";
        // Where ids end in the circuit's name, as PSS/E's and UCTE's do, that name counts, and not the order.
        List<Integer> named = parallel.stream()
                .filter(k -> network.branches().get(k).id().matches(".+[- ][^- ]{1,2}"))
                .toList();
        if (named.size() == parallel.size() && isGiven(circuitColumn)) {
            List<Integer> found = named.stream()
                    .filter(k -> network.branches().get(k).id().matches("(?i).+[- ]" + Pattern.quote(circuit)))
                    .toList();
            if (found.size() != 1) {
                throw table.error(
                        "circuit " + Source.quote(circuit) + " does not pick one branch between " + pair,
                        "Give branch as one of "
                                + named.stream()
                                        .map(k -> network.branches().get(k).id())
                                        .toList());
            }
            return found.get(0);
        }
        if (!circuit.matches("[1-9]\\d{0,8}") || Integer.parseInt(circuit) > parallel.size()) {
            throw table.error(
                    parallel.size() + " branches join " + pair + ", and the row does not pick one of them",
                    "Give circuit, from 1 to " + parallel.size() + " in the grid file's order, or give branch");
        }
        return parallel.get(Integer.parseInt(circuit) - 1);
    }

    private static List<Integer> ends(int a, int b) {
        return List.of(Math.min(a, b), Math.max(a, b));
    }

    private String id(int bus) {
        return network.buses().get(bus).id();
    }
}
