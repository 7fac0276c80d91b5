package dev.tieline.cli;

import static dev.tieline.cli.Ran.tieline;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Complex;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One process an area, each with only its own folder. */
class AreaProcessesTest {
    private static final List<String> AREAS = List.of("1", "2", "3");

    @TempDir
    Path work;

    private final List<Process> processes = new ArrayList<>();

    @AfterEach
    void stop() {
        processes.forEach(Process::destroyForcibly);
    }

    private void prepare(String meters, int frames, String method) throws IOException {
        tieline(
                        "simulate",
                        "ieee118",
                        "--meters",
                        meters,
                        "--bad",
                        0.02,
                        "--frame-count",
                        frames,
                        "--out",
                        work.resolve("sim"))
                .assertStatus(0);
        Path measurements = work.resolve("sim/measurements.csv");
        Path readings = work.resolve("sim/frames.npy");
        tieline(
                        "estimate",
                        "ieee118",
                        "--measurements",
                        measurements,
                        "--frames",
                        readings,
                        "--method",
                        method,
                        "--tolerance",
                        1e-8,
                        "--out",
                        work.resolve("central"))
                .assertStatus(0);
        tieline(
                        "split",
                        "ieee118",
                        "--measurements",
                        measurements,
                        "--frames",
                        readings,
                        "--areas",
                        3,
                        "--first-port",
                        freePorts(),
                        "--out",
                        work.resolve("split"))
                .assertStatus(0);
        for (String area : AREAS) {
            Files.move(
                    work.resolve("split").resolve(area),
                    Files.createDirectory(work.resolve("site" + area)).resolve("mine"));
        }
    }

    static int freePorts() {
        return new Random()
                .ints(20_000, 30_000)
                .filter(first -> IntStream.range(first, first + 3).allMatch(port -> {
                    try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                        return socket.isBound();
                    } catch (IOException e) {
                        return false;
                    }
                }))
                .findFirst()
                .orElseThrow();
    }

    /** The second area runs on the plain twin. */
    private Process start(String area, String method, double timeout) throws IOException {
        Path site = work.resolve("site" + area);
        ProcessBuilder builder = Ran.process(
                        area.equals("2") ? "-Dtieline.simd=plain" : "--add-modules=jdk.incubator.vector",
                        "area",
                        site.resolve("mine"),
                        "--out",
                        site.resolve("out"),
                        "--method",
                        method,
                        "--timeout",
                        timeout)
                .redirectOutput(site.resolve("log").toFile());
        builder.command().addAll(1, List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
        Process process = builder.start();
        processes.add(process);
        return process;
    }

    private String log(String area) throws IOException {
        return Files.readString(work.resolve("site" + area).resolve("log"));
    }

    private void assertEnds(Process process, String area, int status) throws Exception {
        assertTrue(process.waitFor(120, TimeUnit.SECONDS), log(area));
        assertEquals(status, process.exitValue(), log(area));
    }

    private List<String[]> rows(String file) throws IOException {
        return Files.readAllLines(work.resolve(file)).stream()
                .skip(1)
                .map(line -> line.split(",", -1))
                .toList();
    }

    /** Compares the frames that are not marked alone, and returns their labels. */
    private List<String> assertCentral(String area, double tolerance) throws IOException {
        List<String[]> expected = rows("central/frames.csv");
        List<String[]> found = rows("site" + area + "/out/frames.csv");
        assertEquals(
                expected.stream().map(row -> row[0]).toList(),
                found.stream().map(row -> row[0]).toList());
        Set<String> together = new LinkedHashSet<>();
        for (int k = 0; k < found.size(); k++) {
            if (!found.get(k)[8].contains("alone")) {
                together.add(found.get(k)[0]);
                assertEquals("ok", found.get(k)[1]);
                assertEquals(1, Double.parseDouble(found.get(k)[3]) / Double.parseDouble(expected.get(k)[3]), 1e-4);
            }
        }
        Map<String, Complex> central = rows("central/state.csv").stream()
                .collect(Collectors.toMap(row -> row[0] + "," + row[1], AreaProcessesTest::voltage));
        rows("site" + area + "/out/state.csv").stream()
                .filter(row -> together.contains(row[0]))
                .forEach(row -> assertEquals(
                        0,
                        voltage(row).minus(central.get(row[0] + "," + row[1])).abs(),
                        tolerance));
        return List.copyOf(together);
    }

    private static Complex voltage(String[] row) {
        return Complex.polar(Double.parseDouble(row[2]), Double.parseDouble(row[3]));
    }

    @ParameterizedTest
    @CsvSource({"pmu, wls", "pmu, huber", "scada, wls", "scada, huber"})
    void threeProcessesGiveTheCentralAnswer(String meters, String method) throws Exception {
        prepare(meters, 20, method);
        for (String area : AREAS) {
            start(area, method, 60);
        }
        int states = 0;
        for (String area : AREAS) {
            assertEnds(processes.get(AREAS.indexOf(area)), area, Main.OK);
            assertEquals(
                    20, assertCentral(area, method.equals("wls") ? 1e-5 : 1e-2).size());
            states += rows("site" + area + "/out/state.csv").size();
        }
        assertEquals(20 * 118, states);
    }

    private void signal(Process process, String name) throws Exception {
        assertEquals(
                0,
                new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .waitFor());
    }

    private void await(Callable<Boolean> condition) throws Exception {
        for (long deadline = System.nanoTime() + 60_000_000_000L; !condition.call(); Thread.sleep(2)) {
            assertTrue(System.nanoTime() < deadline, log("1"));
        }
    }

    private long written(String area) {
        return work.resolve("site" + area + "/out/.tieline-partial/state.csv")
                .toFile()
                .length();
    }

    /** The others are held while the killed one starts again, or they would be done before it. */
    @Test
    @DisabledOnOs(OS.WINDOWS)
    void anAreaThatIsKilledAndStartedAgainRejoins() throws Exception {
        prepare("pmu", 3000, "wls");
        for (String area : AREAS) {
            start(area, "wls", 8);
        }
        await(() -> written("3") > 0);
        processes.get(2).destroyForcibly().waitFor();
        await(() -> log("1").contains("area 3 at"));
        long before = written("1");
        await(() -> written("1") > before);
        signal(processes.get(1), "STOP");
        Process again = start("3", "wls", 60);
        await(() -> log("3").contains("earlier run was stopped"));
        Thread.sleep(3000);
        signal(processes.get(1), "CONT");
        for (String area : AREAS) {
            assertEnds(area.equals("3") ? again : processes.get(AREAS.indexOf(area)), area, Main.INCOMPLETE);
            List<String> together = assertCentral(area, 1e-5);
            assertTrue(together.contains("2999") && together.size() < 3000, log(area));
            assertTrue(together.contains("0"), "what was done together is kept");
        }
        assertTrue(
                log("3").contains("Going on after frame")
                        && log("3").contains("without this area")
                        && !log("3").contains("is unreachable"),
                log("3"));
        assertFalse(Files.exists(work.resolve("site3/out").resolve(FinishedFrames.NAME)));
    }
}
