package dev.tieline.bench;

import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Runs {@link ReleaseDriver} on today's libraries, or on a release's, which is built from this repository's history. */
final class ReleaseRuns {
    private static final String HUGE_PAGES = "-XX:+UseTransparentHugePages";

    private ReleaseRuns() {}

    /** The folder of a released commit; without one, of the last. */
    static Path checkout(String... commit) throws IOException {
        List<String> command =
                new ArrayList<>(List.of(Case.root().resolve(".ci/release").toString()));
        command.addAll(List.of(commit));
        Process build = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        String folder = new String(build.getInputStream().readAllBytes(), StandardCharsets.UTF_8).strip();
        if (build.onExit().join().exitValue() != 0) {
            throw new IOException("the release could not be built");
        }
        return Path.of(folder);
    }

    /** What the driver prints for its arguments, in a JVM with the command's flags and maybe some more, with spaces between. */
    static Map<String, Double> drive(Path checkout, String flag, Object... arguments) throws IOException {
        String path = Files.readString(checkout.resolve("cli/target/classpath")).strip()
                + File.pathSeparator
                + Case.root().resolve("bench/target/classes");
        List<String> own = ManagementFactory.getRuntimeMXBean().getInputArguments();
        Stream<Object> java = Stream.of(
                Path.of(System.getProperty("java.home"), "bin", "java"),
                "@" + checkout.resolve("cli/src/main/sh/jvm.options"),
                own.contains(HUGE_PAGES) ? HUGE_PAGES : "",
                own.stream()
                        .filter(word -> word.startsWith("-XX:UseAVX"))
                        .findFirst()
                        .orElse(""),
                // A heap that grows stops the program for seconds, to touch fresh memory.
                "-Xms4g",
                "-Xmx4g",
                "-XX:+AlwaysPreTouch",
                "-cp",
                path);
        java = Stream.concat(
                java, Stream.concat(Stream.of(flag.split(" ", -1)), Stream.of(ReleaseDriver.class.getName())));
        return Processes.run(
                Map.of(),
                Stream.concat(java.filter(word -> !"".equals(word)), Arrays.stream(arguments))
                        .toArray());
    }
}
