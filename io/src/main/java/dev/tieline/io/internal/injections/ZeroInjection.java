package dev.tieline.io.internal.injections;

import dev.tieline.grid.Network;
import dev.tieline.io.BusFiles;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Header;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The value of {@code --zero-injection}, for the command line and the Spark job. */
public final class ZeroInjection {
    private ZeroInjection() {}

    /** The buses that {@code none}, {@code auto} or a file's name stands for. */
    public static int[] buses(String choice, Network network, ReadOptions options, Function<String, Path> file) {
        return switch (choice) {
            case "none" -> new int[0];
            case "auto" -> network.passiveBuses();
            default -> BusFiles.buses(file.apply(choice), network, options);
        };
    }

    /** Those of a file's buses that are among a network's first ones. It warns of the rest. */
    public static int[] among(Source source, Network network, int first) {
        IntStream.Builder buses = IntStream.builder();
        List<String> others = new ArrayList<>();
        try (CsvTable table = CsvTable.open(source, Header.naming("bus"))) {
            while (table.nextWhole()) {
                String id = table.required(table.column("bus"));
                int bus = Names.find(id, network::busIndex);
                if (bus >= 0 && bus < first) {
                    buses.add(bus);
                } else {
                    others.add(id);
                }
            }
        }
        if (!others.isEmpty()) {
            source.warn(
                    0,
                    "buses that are not this area's are passed over: " + Source.some(others),
                    "Check their spelling if they are");
        }
        return buses.build().toArray();
    }
}
