package dev.tieline.bench;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs peers' drivers, which print lines of a name and a number. */
final class Processes {
    private Processes() {}

    /** A folder for drivers and their files. */
    static Path scratch() throws IOException {
        return Files.createDirectories(Case.root().resolve("bench/target/peers"));
    }

    /** Copies a driver out of the jar. */
    static Path driver(String name) throws IOException {
        Path file = scratch().resolve(name);
        try (InputStream in = Processes.class.getResourceAsStream(name)) {
            Files.copy(in, file, StandardCopyOption.REPLACE_EXISTING);
        }
        return file;
    }

    /** Runs a program on one thread. */
    static Map<String, Double> run(Map<String, String> environment, Object... command) throws IOException {
        return run(environment, 0, command);
    }

    /** A program whose libraries keep to one thread. */
    static ProcessBuilder builder(Object... command) {
        ProcessBuilder builder =
                new ProcessBuilder(Arrays.stream(command).map(Object::toString).toList()).redirectErrorStream(true);
        builder.environment()
                .putAll(Map.of("OPENBLAS_NUM_THREADS", "1", "OMP_NUM_THREADS", "1", "OMP_THREAD_LIMIT", "1"));
        // The benchmarks' own large heap is no part of a user's command.
        builder.environment()
                .computeIfPresent(
                        "TIELINE_OPTS", (name, flags) -> flags.replaceAll("-Xm[sx]\\S+|-XX:\\+AlwaysPreTouch", ""));
        return builder;
    }

    private static Map<String, Double> run(Map<String, String> environment, int worstStatus, Object[] command)
            throws IOException {
        ProcessBuilder builder = builder(command);
        builder.environment().putAll(environment);
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (process.onExit().join().exitValue() > worstStatus) {
            throw new IOException(builder.command() + " failed with status " + process.exitValue() + ": " + output);
        }
        Map<String, Double> values = new HashMap<>();
        Matcher line = Pattern.compile("(?m)^(\\w+) ([-+.e\\d]+)$").matcher(output);
        while (line.find()) {
            values.put(line.group(1), Double.parseDouble(line.group(2)));
        }
        return values;
    }

    /** A command of Tieline's. Its status may say that some frames are not sound, as a bad critical meter makes one implausible. */
    static Runnable command(Object... words) {
        return () -> {
            try {
                run(Map.of(), 1, words);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        };
    }
}
