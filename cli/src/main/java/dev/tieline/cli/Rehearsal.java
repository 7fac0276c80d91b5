package dev.tieline.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Runs the usual jobs on a small grid, so that the launchers can archive the classes that those load. */
final class Rehearsal {
    private Rehearsal() {}

    /** Takes a MATPOWER file, and leaves no files. */
    public static void main(String[] arguments) throws IOException {
        Path folder = Files.createTempDirectory("tieline");
        try {
            Files.copy(Path.of(arguments[0]), folder.resolve("grid.m"));
            for (String meters : List.of("pmu", "field-mixed")) {
                run(folder, "simulate @grid.m --frame-count 12 --bad 0.02 --out @sim --meters " + meters);
                run(folder, "estimate @grid.m --measurements @sim/measurements.csv --out @one");
                run(
                        folder,
                        "estimate @grid.m --measurements @sim/measurements.csv --frames @sim/frames.npy --zero-injection auto --format npy --out @all");
            }
        } finally {
            try (Stream<Path> files = Files.walk(folder)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(file);
                }
            }
        }
    }

    /** A word that begins with @ is a path in the folder. */
    private static void run(Path folder, String line) throws IOException {
        PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
        String[] words = Stream.of(line.split(" ", -1))
                .map(word ->
                        word.startsWith("@") ? folder.resolve(word.substring(1)).toString() : word)
                .toArray(String[]::new);
        if (Main.run(nowhere, nowhere, words) == Main.REFUSED) {
            throw new IOException("the rehearsal of '" + line + "' was refused");
        }
    }
}
