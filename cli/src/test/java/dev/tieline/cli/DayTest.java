package dev.tieline.cli;

import static dev.tieline.cli.Ran.tieline;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A day of a control centre, through the command. */
class DayTest {
    @TempDir
    static Path dir;

    @TempDir
    Path out;

    @BeforeAll
    static void simulate() {
        tieline("simulate", "ieee118", "--meters", "field-scada", "--day", "--frame-count", 48, "--out", dir)
                .assertStatus(0);
    }

    private Ran run(String command, Object... options) {
        return tieline(Stream.concat(
                        Stream.of(
                                command,
                                "ieee118",
                                "--measurements",
                                dir.resolve("measurements.csv"),
                                "--frames",
                                dir.resolve("history.csv"),
                                "--out",
                                out.resolve("o")),
                        Stream.of(options))
                .toArray());
    }

    private static double[] numbers(Path npy, int count) throws IOException {
        byte[] bytes = Files.readAllBytes(npy);
        double[] values = new double[count];
        ByteBuffer.wrap(bytes, bytes.length - 8 * count, 8 * count)
                .order(ByteOrder.LITTLE_ENDIAN)
                .asDoubleBuffer()
                .get(values);
        return values;
    }

    @Test
    void aHistoriansExportGivesTheDayAndItsReportShowsTheSwitching() throws IOException {
        run("estimate", "--every", 1800, "--zero-injection", "auto", "--format", "npy", "--report")
                .assertStatus(0);
        List<String> frames = Files.readAllLines(out.resolve("o/frames.csv"));
        assertEquals(49, frames.size());
        assertTrue(frames.get(48).startsWith("2025-06-02 23:30:00,ok"), frames.get(48));
        double[] errors = Simulation.distances(
                numbers(out.resolve("o/state.npy"), 48 * 236), numbers(dir.resolve("truth.npy"), 48 * 236));
        assertTrue(Doubles.quantile(Arrays.stream(errors), 0.99, 1) < 0.01);
        String report = Files.readString(out.resolve("o/report.html"));
        Stream.of("12 breaker operations", ">12:00<", ">Switching<", "<td>opens")
                .forEach(words -> assertTrue(report.contains(words), words));
    }

    @Test
    void withoutIntervalsTheTimesAreBlamedAndNotTheMeters() throws IOException {
        Path meters = Files.writeString(
                out.resolve("m.csv"), "id,type,bus,branch,sigma\na,vm,1,,0.01\nb,p,1,1,0.01\nc,q,1,1,0.01\n");
        Path frames =
                Files.writeString(out.resolve("f.csv"), "tag,time,value\na,10:00:01,1\nb,10:00:02,1\nc,10:00:02,1\n");
        String err = tieline(
                        "estimate", "ieee14", "--measurements", meters, "--frames", frames, "--out", out.resolve("o"))
                .assertStatus(1)
                .err();
        assertTrue(err.contains("'10:00:02'") && err.contains("give --every") && !err.contains("meters to add"), err);
        run("estimate", "--max-age", 5).assertRefused("--max-age needs --every");
        run("estimate", "--every", 0).assertRefused("above zero");
    }

    @Test
    void splitPutsSuchRowsIntoTheAreasFolders() throws IOException {
        run("split", "--areas", 2, "--every", 1800).assertStatus(0);
        String rows = Files.readString(out.resolve("o/1/measurements.csv"))
                + Files.readString(out.resolve("o/2/measurements.csv"));
        assertTrue(rows.contains(",status,") && rows.contains(",tap,"), rows);
    }

    @Test
    void checkAndEstimateNameTheUncertainBuses() throws IOException {
        Path meters = Files.writeString(out.resolve("m.csv"), "id,type,bus,branch,value,sigma\nv,vm,1,,1.06,0.004\n");
        assertTrue(tieline("check", "ieee14", "--measurements", meters, "--pseudo", 0.02)
                .assertStatus(0)
                .out()
                .lines()
                .noneMatch(line -> line.contains("uncertain")));
        assertTrue(tieline("check", "ieee14", "--measurements", meters, "--pseudo", 0.6)
                .assertStatus(0)
                .out()
                .contains("uncertain"));
        String err = tieline("estimate", "ieee14", "--measurements", meters, "--pseudo", 0.6, "--out", out.resolve("o"))
                .assertStatus(0)
                .err();
        assertEquals(
                1,
                err.lines()
                        .filter(line -> line.contains("barely determine buses"))
                        .count(),
                err);
    }
}
