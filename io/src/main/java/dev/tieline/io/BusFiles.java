package dev.tieline.io;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.CsvTable;
import dev.tieline.io.internal.Header;
import dev.tieline.io.internal.Names;
import dev.tieline.io.internal.Source;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntConsumer;

/** Reads files that say something of each bus. */
public final class BusFiles {
    private BusFiles() {}

    /** Reads a CSV file with the columns {@code bus,area} and a row for every bus. */
    public static Areas areas(Path file, Network network, ReadOptions options) {
        Source source = options.source(file);
        String[] names = new String[network.buses().size()];
        try (CsvTable table = CsvTable.open(source, Header.naming("bus", "area"))) {
            int areaColumn = table.column("area");
            forEachBus(table, network, bus -> names[bus] = Names.canonical(table.required(areaColumn)));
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

    private static void forEachBus(CsvTable table, Network network, IntConsumer action) {
        int column = table.column("bus");
        BitSet seen = new BitSet();
        while (table.nextWhole()) {
            int bus = Names.bus(table, column, network);
            if (seen.get(bus)) {
                throw table.error("bus " + table.text(column) + " is listed twice", "Keep one row for it");
            }
            seen.set(bus);
            action.accept(bus);
        }
    }
}
