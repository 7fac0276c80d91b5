package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Network;
import dev.tieline.io.internal.cases.Balance;
import dev.tieline.io.internal.cdf.CdfCase;
import dev.tieline.io.internal.pgm.PgmCase;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** Jazzer's target: {@code .ci/fuzz} runs it for each parser. Only our own input errors may come out. */
public final class Fuzz {
    private static final Network NETWORK = Samples.network();
    private static final Measurements MEASUREMENTS = Samples.measurements();
    private static final ReadOptions QUIET = ReadOptions.defaults().withWarnings(warning -> {});

    private static String parser;
    private static Path file;

    private Fuzz() {}

    /** Takes the parser's name, and a file to write each input to. For COMTRADE, %% parts the input into its two files. */
    public static void fuzzerInitialize(String[] arguments) {
        parser = arguments[0];
        file = Path.of(arguments[1]);
    }

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        Files.write(file, input);
        try {
            switch (parser) {
                case "comtrade" -> {
                    int end = Math.max(0, new String(input, StandardCharsets.ISO_8859_1).indexOf("%%"));
                    Files.write(file, Arrays.copyOf(input, end));
                    Files.write(
                            file.resolveSibling("comtrade.dat"),
                            Arrays.copyOfRange(input, Math.min(input.length, end + 2), input.length));
                    readFrames();
                }
                case "cdf" -> new Balance(CdfCase.read(new Source(file, null, null, warning -> {}), true)).verdict();
                case "matpower", "raw", "rawx" -> GridFiles.read(file, QUIET);
                case "pgm" -> Measurements.readFromGrid(file, QUIET);
                case "updates" -> {
                    if (PgmCase.recognises(new Source(file, null, null, warning -> {}))) {
                        try (Frames frames = Frames.open(
                                file, Measurements.readFromGrid(Samples.file("pgm-input.json"), file, QUIET), QUIET)) {
                            frames.forEachRemaining(frame -> assertTrue(frame.readings().length > 0));
                        }
                    }
                }
                case "measurements" -> Measurements.read(file, NETWORK, QUIET);
                case "areas" -> BusFiles.areas(file, NETWORK, QUIET);
                default -> readFrames();
            }
        } catch (InputException e) {
            assertTrue(e.getMessage().startsWith(file.toString().replaceFirst("\\w+$", ""))
                    || (parser.equals("updates") && e.getMessage().contains("pgm-input.json")));
        }
    }

    private static void readFrames() {
        try (Frames frames = Frames.open(file, MEASUREMENTS, QUIET)) {
            frames.forEachRemaining(frame -> assertEquals(MEASUREMENTS.meters().size(), frame.readings().length));
        }
    }
}
