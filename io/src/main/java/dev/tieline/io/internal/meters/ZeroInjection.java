package dev.tieline.io.internal.meters;

import dev.tieline.grid.Network;
import dev.tieline.io.BusFiles;
import dev.tieline.io.ReadOptions;
import java.nio.file.Path;
import java.util.function.Function;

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
}
