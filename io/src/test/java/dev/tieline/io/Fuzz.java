package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Network;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Jazzer's target: {@code .ci/fuzz} runs it for each parser. Only our own input errors may come out. */
public final class Fuzz {
    private static final Network NETWORK = Samples.network();
    private static final Measurements MEASUREMENTS = Samples.measurements();
    private static final ReadOptions QUIET = ReadOptions.defaults().withWarnings(warning -> {});

    private static String parser;
    private static Path file;

    private Fuzz() {}

    /** Takes the parser's name, and a file to write each input to. */
    public static void fuzzerInitialize(String[] arguments) {
        parser = arguments[0];
        file = Path.of(arguments[1]);
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        Files.write(file, input);
        try {
            switch (parser) {
                case "matpower" -> GridFiles.read(file, QUIET);
                case "measurements" -> Measurements.read(file, NETWORK, QUIET);
                case "areas" -> BusFiles.areas(file, NETWORK, QUIET);
                default -> {
                    try (Frames frames = Frames.open(file, MEASUREMENTS, QUIET)) {
                        frames.forEachRemaining(
                                frame -> assertEquals(MEASUREMENTS.meters().size(), frame.readings().length));
                    }
                }
            }
        } catch (InputException e) {
            assertTrue(e.getMessage().startsWith(file.toString()));
        }
    }
}
