package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A finished run of the command, in this JVM. */
record Ran(int status, String out, String err) {
    static Ran tieline(Object... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.run(
                new PrintWriter(out, true),
                new PrintWriter(err, true),
                Arrays.stream(arguments).map(Object::toString).toArray(String[]::new));
        return new Ran(status, out.toString(), err.toString());
    }

    /** The same on a thread of its own. */
    static CompletableFuture<Ran> aside(Object... arguments) {
        return CompletableFuture.supplyAsync(() -> tieline(arguments), work -> {
            Thread thread = new Thread(work);
            thread.setDaemon(true);
            thread.start();
        });
    }

    /** The command in a JVM of its own. */
    static ProcessBuilder process(String jvmFlag, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                jvmFlag,
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName()));
        Arrays.stream(arguments).map(Object::toString).forEach(command::add);
        return new ProcessBuilder(command).redirectErrorStream(true);
    }

    Ran assertStatus(int expected) {
        assertEquals(expected, status, out + err);
        return this;
    }

    /** One message with these words, and no stack trace. */
    void assertRefused(String... words) {
        assertStatus(Main.REFUSED);
        assertEquals(1, err.lines().count(), err);
        for (String word : words) {
            assertTrue(err.contains(word), err);
        }
    }
}
