package dev.tieline.distributed.internal.folder;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Header;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The files {@code buses.csv} and {@code branches.csv}. */
public final class GridTables {
    public static final String BUSES = "buses.csv";
    public static final String BRANCHES = "branches.csv";

    /** A branch's numbers, in the order of {@link #parameters}. */
    public static final List<String> PARAMETERS =
            List.of("r_pu", "x_pu", "g_from_pu", "b_from_pu", "g_to_pu", "b_to_pu", "tap", "shift_deg", "in_service");

    private static final List<String> BUS_COLUMNS = List.of("bus", "area", "kind", "base_kv", "g_pu", "b_pu", "va_deg");
    private static final List<String> BRANCH_COLUMNS = Stream.concat(
                    Stream.of("branch", "from_bus", "to_bus"), PARAMETERS.stream())
            .toList();

    /** For tie lines that two operators each have under ids of their own. */
    private static final List<String> TIE_COLUMNS = List.of("tie", "half");

    private GridTables() {}

    public static List<Double> parameters(Branch b) {
        return List.of(
                b.impedance().re(),
                b.impedance().im(),
                b.fromShunt().re(),
                b.fromShunt().im(),
                b.toShunt().re(),
                b.toShunt().im(),
                b.tap().abs(),
                b.tap().degrees(),
                b.inService() ? 1.0 : 0.0);
    }

    static void write(AreaGrid grid, Path folder) throws IOException {
        try (CsvOut out = new CsvOut(folder.resolve(BUSES), BUS_COLUMNS.toArray(String[]::new))) {
            for (Bus bus : grid.network().buses()) {
                if (bus.area().equals(grid.name())) {
                    out.row(
                            bus.id(),
                            bus.area(),
                            ResultRows.word(bus.kind()),
                            CsvOut.number(bus.baseKv()),
                            CsvOut.number(bus.shunt().re()),
                            CsvOut.number(bus.shunt().im()),
                            CsvOut.number(bus.voltage().degrees()));
                } else {
                    out.row(bus.id(), bus.area(), "", bus.baseKv() > 0 ? CsvOut.number(bus.baseKv()) : "", "", "", "");
                }
            }
        }
        int extra = grid.agreed().isEmpty() ? 0 : TIE_COLUMNS.size();
        try (CsvOut out = new CsvOut(
                folder.resolve(BRANCHES),
                Stream.concat(BRANCH_COLUMNS.stream(), TIE_COLUMNS.stream().limit(extra))
                        .toArray(String[]::new))) {
            for (Branch branch : grid.network().branches()) {
                List<String> row = new ArrayList<>(List.of(branch.id(), grid.id(branch.from()), grid.id(branch.to())));
                parameters(branch).forEach(value -> row.add(CsvOut.number(value)));
                row.addAll(List.of(
                                grid.agreed().containsKey(branch.id()) ? grid.sharedId(branch) : "",
                                grid.isHalf(branch) ? "1" : "")
                        .subList(0, extra));
                out.row(row.toArray(String[]::new));
            }
        }
    }

    static AreaGrid read(Manifest manifest, Source busFile, Source branchFile) {
        Map<String, Integer> index = new HashMap<>();
        List<Bus> buses = new ArrayList<>();
        try (CsvTable table = open(busFile, BUS_COLUMNS, "bus", "area")) {
            while (table.nextWhole()) {
                Bus bus = bus(table, manifest);
                if (index.putIfAbsent(bus.id(), buses.size()) != null) {
                    throw table.error(
                            "bus " + Source.quote(bus.id()) + " is listed twice",
                            "Keep one row; a far bus needs an id that no bus of this area has");
                }
                buses.add(bus);
            }
        }
        if (buses.stream().noneMatch(bus -> bus.area().equals(manifest.name()))) {
            throw busFile.error(
                    0,
                    "no bus is in area " + Source.quote(manifest.name()),
                    "Spell the area as " + Manifest.FILE + " does");
        }
        Map<String, Branch> branches = new LinkedHashMap<>();
        Map<String, AreaGrid.Agreed> agreed = new HashMap<>();
        Set<String> taken = new HashSet<>();
        try (CsvTable table = open(
                branchFile,
                Stream.concat(BRANCH_COLUMNS.stream(), TIE_COLUMNS.stream()).toList(),
                "branch",
                "from_bus",
                "to_bus",
                "x_pu")) {
            while (table.nextWhole()) {
                Branch branch = branch(table, index);
                if (IntStream.of(branch.from(), branch.to())
                        .noneMatch(bus -> buses.get(bus).area().equals(manifest.name()))) {
                    throw table.error(
                            "neither end of this branch is in this area",
                            "Remove the row, or correct the areas in " + BUSES);
                }
                String tie = table.text(table.column("tie"));
                if (!tie.isEmpty()) {
                    int far = buses.get(branch.from()).area().equals(manifest.name()) ? branch.to() : branch.from();
                    if (buses.get(far).area().equals(manifest.name())
                            || !taken.add("bus " + far)
                            || !taken.add("tie " + tie)) {
                        throw table.error(
                                "the tie " + Source.quote(tie) + " needs a name and a far bus that no other has",
                                "List a far bus for it in " + BUSES);
                    }
                    agreed.put(branch.id(), new AreaGrid.Agreed(tie, number(table, "half", 0) != 0));
                }
                if (branches.putIfAbsent(branch.id(), branch) != null) {
                    throw table.error(
                            "branch " + Source.quote(branch.id()) + " is listed twice",
                            "Give each row an id of its own");
                }
            }
        }
        AreaGrid grid = AreaGrid.of(manifest.name(), manifest.baseMva(), buses, List.copyOf(branches.values()), agreed);
        grid.fault().ifPresent(fault -> {
            throw branchFile.error(0, fault, "Give that branch an impedance, or move the boundary");
        });
        return grid;
    }

    /** A column that is misspelt would silently be zero, so any other is named. */
    private static CsvTable open(Source source, List<String> known, String... needed) {
        CsvTable table = CsvTable.open(source, Header.naming(needed));
        table.columns().stream()
                .filter(name -> !known.contains(Names.key(name)))
                .forEach(name -> source.warn(table.headerError(
                        "the column " + Source.quote(name) + " is ignored",
                        "The columns are " + String.join(", ", known))));
        return table;
    }

    private static Bus bus(CsvTable table, Manifest manifest) {
        String given = table.required(table.column("area"));
        String area = manifest.areas().containsKey(given) ? given : Names.canonical(given);
        if (!manifest.areas().containsKey(area)) {
            throw table.error("unknown area " + Source.quote(area), "List it in " + Manifest.FILE);
        }
        String word = table.text(table.column("kind"));
        Bus.Kind kind = Arrays.stream(Bus.Kind.values())
                .filter(each -> each.name().equalsIgnoreCase(word.isEmpty() ? "load" : word))
                .findAny()
                .orElseThrow(() -> table.error(
                        "unknown kind " + Source.quote(word),
                        "Use load, generator, reference, passive, internal or isolated"));
        double baseKv = number(table, "base_kv", 0);
        if (baseKv < 0) {
            throw table.error("base_kv is negative", "Give the line-to-line base voltage, or leave it empty");
        }
        return Bus.of(table.required(table.column("bus")), baseKv)
                .withKind(kind)
                .withArea(area, "1")
                .withShunt(complex(table, "g_pu", "b_pu"))
                .withOperatingPoint(Complex.polar(1, number(table, "va_deg", 0)), Complex.ZERO);
    }

    private static Branch branch(CsvTable table, Map<String, Integer> buses) {
        double tap = number(table, "tap", 1);
        double service = number(table, "in_service", 1);
        if (tap <= 0 || (service != 0 && service != 1)) {
            throw table.error(
                    tap <= 0 ? "the tap is not positive" : "in_service is neither 0 nor 1",
                    "Leave the cell empty for 1");
        }
        table.required(table.column("x_pu"));
        return new Branch(
                table.required(table.column("branch")),
                end(table, "from_bus", buses),
                end(table, "to_bus", buses),
                complex(table, "r_pu", "x_pu"),
                complex(table, "g_from_pu", "b_from_pu"),
                complex(table, "g_to_pu", "b_to_pu"),
                Complex.polar(tap, number(table, "shift_deg", 0)),
                service == 1);
    }

    private static int end(CsvTable table, String column, Map<String, Integer> buses) {
        String id = table.required(table.column(column));
        int bus = Names.find(id, name -> buses.getOrDefault(name, -1));
        if (bus < 0) {
            throw table.error("unknown bus " + Source.quote(id), "List it in " + BUSES + ", with its area");
        }
        return bus;
    }

    private static Complex complex(CsvTable table, String re, String im) {
        return new Complex(number(table, re, 0), number(table, im, 0));
    }

    private static double number(CsvTable table, String name, double otherwise) {
        int column = table.column(name);
        double value = table.text(column).isEmpty() ? otherwise : table.number(column);
        if (!Double.isFinite(value)) {
            throw table.error(name + " is no finite number", "Give one, or leave the cell empty for " + otherwise);
        }
        return value;
    }
}
