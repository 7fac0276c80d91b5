package dev.tieline.io;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.grid.VoltageLimit;
import dev.tieline.io.internal.meters.GridNames;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Header;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Reads files that say something of each bus. */
public final class BusFiles {
    private BusFiles() {}

    /** Reads a CSV file with the columns {@code bus,area} and a row for every bus. */
    public static Areas areas(Path file, Network network, ReadOptions options) {
        Source source = options.source(file);
        String[] names = new String[network.buses().size()];
        try (CsvTable table = CsvTable.open(source, Header.naming("bus", "area"))) {
            int areaColumn = table.column("area");
            Map<String, String> spellings = new HashMap<>();
            forEachBus(table, network, bus -> {
                String name = Names.canonical(table.required(areaColumn));
                names[bus] = spellings.computeIfAbsent(Names.gist(name), gist -> name);
                if (!names[bus].equals(name)) {
                    throw table.error(
                            "the areas " + Source.quote(name) + " and " + Source.quote(names[bus])
                                    + " differ only in spelling",
                            "Spell them alike if they are one area, or rename one");
                }
            });
        }
        for (int bus = 0; bus < names.length; bus++) {
            if (names[bus] == null) {
                throw source.error(
                        0,
                        "bus " + network.buses().get(bus).id() + " has no area",
                        "Give every bus a row; if the file was cut short, copy it again");
            }
        }
        return Areas.of(Arrays.asList(names));
    }

    /** Reads the numbers of the buses that a CSV file lists in its column {@code bus}. */
    public static int[] buses(Path file, Network network, ReadOptions options) {
        IntStream.Builder buses = IntStream.builder();
        try (CsvTable table = CsvTable.open(options.source(file), Header.naming("bus"))) {
            forEachBus(table, network, buses);
        }
        return buses.build().toArray();
    }

    /** Reads a CSV file with the columns {@code bus,vm_min,vm_max}, in per unit. An empty cell is no limit. */
    public static List<VoltageLimit> limits(Path file, Network network, ReadOptions options) {
        List<VoltageLimit> limits = new ArrayList<>();
        try (CsvTable table = CsvTable.open(options.source(file), Header.naming("bus", "vm_min", "vm_max"))) {
            int lowColumn = table.column("vm_min");
            int highColumn = table.column("vm_max");
            forEachBus(table, network, bus -> {
                double low = table.number(lowColumn);
                double high = table.number(highColumn);
                if (low > high || low > 2 || high <= 0) {
                    throw table.error("no voltage fits these limits", "Give them in per unit, the lower one first");
                }
                limits.add(new VoltageLimit(
                        bus, Double.isNaN(low) ? 0 : low, Double.isNaN(high) ? Double.POSITIVE_INFINITY : high));
            });
        }
        return limits;
    }

    private static void forEachBus(CsvTable table, Network network, IntConsumer action) {
        int column = table.column("bus");
        GridNames names = new GridNames(network);
        BitSet seen = new BitSet();
        while (table.nextWhole()) {
            int bus = names.bus(table, column);
            if (seen.get(bus)) {
                throw table.error("bus " + table.text(column) + " is listed twice", "Keep one row for it");
            }
            seen.set(bus);
            action.accept(bus);
        }
    }
}
