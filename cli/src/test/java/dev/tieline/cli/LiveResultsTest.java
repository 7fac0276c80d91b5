package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@code live} gives, beside {@code estimate}; and what is left when its process or its disk ends. */
@Timeout(120)
class LiveResultsTest {
    private static final String QUICK = "-XX:TieredStopAtLevel=1";

    @TempDir
    Path folder;

    private static List<String[]> rows(Path file) throws IOException {
        return Files.readAllLines(file).stream()
                .skip(1)
                .map(row -> row.split(",", -1))
                .toList();
    }

    private static void assertSameStates(Path expected, Path found, double tolerance) throws IOException {
        List<String[]> theirs = rows(expected);
        List<String[]> ours = rows(found);
        assertEquals(theirs.size(), ours.size());
        for (int k = 0; k < ours.size(); k++) {
            assertEquals(theirs.get(k)[2].isEmpty(), ours.get(k)[2].isEmpty());
            for (int column = 2; column < 4 && !ours.get(k)[2].isEmpty(); column++) {
                assertEquals(
                        Double.parseDouble(theirs.get(k)[column]),
                        Double.parseDouble(ours.get(k)[column]),
                        column == 2 ? tolerance : Math.toDegrees(tolerance),
                        "row " + k);
            }
        }
    }

    /** The day has breakers, taps and shunts, which go as digital and analog channels. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aReplayedFieldJobGivesTheStatesOfItsFile(boolean day) throws Exception {
        Path sim = folder.resolve("sim");
        Ran.tieline(
                        "simulate",
                        "ieee118",
                        "--meters",
                        day ? "field-mixed" : "field-pmu",
                        "--frame-count",
                        48,
                        day ? "--day" : "--load-swing=0.002",
                        "--out",
                        sim)
                .assertStatus(0);
        List<String> job = List.of("ieee118", "--measurements=" + sim.resolve("measurements.csv"));
        List<String> frames = day
                ? List.of("--frames=" + sim.resolve("history.csv"), "--every=1800")
                : List.of("--frames=" + sim.resolve("frames.npy"));
        List<String> method = List.of("--zero-injection=auto", "--tolerance=1e-10");
        int status = Ran.tieline(words("estimate", job, frames, method, "--out=" + folder.resolve("file")))
                .status();
        int port = LiveScene.freePort();
        CompletableFuture<Ran> replay = Ran.aside(words("replay", job, frames, "--port=" + port, "--rate=25"));
        Ran.tieline(words(
                        "live",
                        job,
                        method,
                        "--connect=127.0.0.1:" + port + "/9",
                        "--frame-count=48",
                        "--report",
                        "--out=" + folder.resolve("live")))
                .assertStatus(status);
        assertTrue(replay.get().assertStatus(0).out().contains("Sent 48 frames"));
        assertSameStates(folder.resolve("file/state.csv"), folder.resolve("live/state.csv"), 1e-5);
        assertTrue(Files.readString(folder.resolve("live/report.html")).contains("Over time"));
    }

    private static Object[] words(Object... parts) {
        return Stream.of(parts)
                .flatMap(part -> part instanceof List<?> list ? list.stream() : Stream.of(part))
                .toArray();
    }

    @Test
    void theServedVoltagesAreTheResults() throws Exception {
        LiveScene scene = new LiveScene(folder, "North", "V1");
        int port = LiveScene.freePort();
        try (Pmu north = new Pmu(1, "North", "V1", "V2")) {
            CompletableFuture<Ran> first =
                    scene.start("--connect", north.address(), "--serve", port, "--frame-count", 150);
            north.awaitStart();
            Path meters = Files.writeString(
                    folder.resolve("served.csv"),
                    "id,type,bus,sigma,station,channel\n"
                            + IntStream.rangeClosed(1, 3)
                                    .mapToObj(bus ->
                                            "r%1$d,v_re,%1$d,1,%1$d,V\ni%1$d,v_im,%1$d,1,%1$d,V\n".formatted(bus))
                                    .collect(Collectors.joining()));
            CompletableFuture<Ran> second = Ran.aside(
                    "live",
                    folder.resolve("grid.m"),
                    "--measurements",
                    meters,
                    "--connect",
                    "127.0.0.1:" + port + "/1",
                    "--frame-count",
                    5,
                    "--out",
                    folder.resolve("second"));
            long slot = Pmu.slot();
            for (int k = 0; k < 150; k++) {
                north.send(north.data(slot + k, 1 + k / 1000.0, 1));
                Thread.sleep(second.isDone() ? 0 : 100);
            }
            first.get();
            second.get();
        }
        Map<String, String[]> results = rows(scene.out.resolve("state.csv")).stream()
                .collect(Collectors.toMap(row -> row[0] + row[1], row -> row));
        List<String[]> served = rows(folder.resolve("second/state.csv"));
        assertEquals(15, served.size());
        for (String[] row : served) {
            String[] own = results.get(row[0] + row[1]);
            assertEquals(row[1].equals("3"), row[2].isEmpty());
            if (!row[2].isEmpty()) {
                assertEquals(Double.parseDouble(own[2]), Double.parseDouble(row[2]), 2e-7);
                assertEquals(Double.parseDouble(own[3]), Double.parseDouble(row[3]), 2e-5);
            }
        }
    }

    /** Sends 30 frames, and waits until they are in the files. */
    private Process feed(LiveScene scene, Pmu north, Pmu south, String log) throws Exception {
        Process process = Ran.process(
                        QUICK, scene.command("--connect", north.address(), "--connect", south.address(), "--wait", 5))
                .redirectOutput(folder.resolve(log).toFile())
                .start();
        process.onExit().orTimeout(100, TimeUnit.SECONDS).exceptionally(late -> process.destroyForcibly());
        north.awaitStart();
        south.awaitStart();
        long slot = Pmu.slot();
        for (int k = 0; k < 30; k++) {
            north.send(north.data(slot + k, 1, 1));
            south.send(south.data(slot + k, 1));
        }
        while (process.isAlive() && written(scene.out).count() < 30) {
            Thread.sleep(10);
        }
        return process;
    }

    private static Stream<String[]> written(Path out) throws IOException {
        return rows(out.resolve("frames.csv")).stream();
    }

    @Test
    void afterAKillARestartGoesOnBesideTheResultsAndASignalEndsItWell() throws Exception {
        LiveScene scene = new LiveScene(folder, "North", "V1");
        try (Pmu north = new Pmu(1, "North", "V1", "V2");
                Pmu south = new Pmu(2, "South", "V3")) {
            feed(scene, north, south, "killed").destroyForcibly().waitFor();
            String before = Files.readString(scene.out.resolve("state.csv"));
            assertEquals(91, before.lines().count());
            Process again = feed(scene, north, south, "ended");
            again.destroy();
            assertEquals(0, again.waitFor(), Files.readString(folder.resolve("ended")));
            assertTrue(Files.readString(folder.resolve("ended")).contains("30 ok"));
            assertEquals(30, scene.count(0, "parts"));
            try (Stream<Path> all = Files.list(scene.out)) {
                assertEquals(
                        before,
                        Files.readString(all.filter(Files::isDirectory)
                                .findFirst()
                                .orElseThrow()
                                .resolve("state.csv")));
            }
        }
    }

    @Test
    void aFullDiskLeavesWholeFramesAndTheRunGoesOn() throws Exception {
        assumeTrue(Files.isExecutable(Path.of("/bin/sh")), "this needs ulimit");
        LiveScene scene = new LiveScene(folder, "North", "V1");
        try (Pmu north = new Pmu(1, "North", "V1", "V2")) {
            ProcessBuilder limited =
                    Ran.process("-XX:-UsePerfData", scene.command("--connect", north.address(), "--frame-count", 300));
            limited.command().addAll(0, List.of("/bin/sh", "-c", "ulimit -f 16 && exec \"$@\"", "sh"));
            Process process = limited.start();
            process.onExit().orTimeout(100, TimeUnit.SECONDS).exceptionally(late -> process.destroyForcibly());
            north.awaitStart();
            long slot = Pmu.slot();
            for (int k = 0; k < 300; k++) {
                north.send(north.data(slot + k, 1, 1));
                Thread.sleep(3);
            }
            String said = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            assertEquals(1, process.waitFor(), said);
            assertEquals(
                    1,
                    said.lines()
                            .filter(line -> line.contains("cannot be written"))
                            .count(),
                    said);
            long written = written(scene.out).count();
            assertTrue(written > 10
                    && Files.readString(scene.out.resolve("state.csv")).endsWith(",3,,\n"));
            assertEquals(3 * written, rows(scene.out.resolve("state.csv")).size());
            assertEquals(
                    300 - written,
                    rows(scene.out.resolve("skipped.csv")).stream()
                            .filter(row -> row[3].equals("not_written"))
                            .mapToLong(row -> Long.parseLong(row[2]))
                            .sum());
        }
    }
}
