package dev.tieline.cli;

import static dev.tieline.cli.Ran.tieline;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.jr.ob.JSON;
import dev.tieline.kernel.Backends;
import dev.tieline.system.Reference;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EstimateCommandTest {
    @TempDir
    Path dir;

    Path measurements;
    Path out;

    @BeforeEach
    void simulate() {
        tieline("simulate", "ieee14", "--out", dir, "--frame-count", 11, "--bad", 0.1, "--seed", 3)
                .assertStatus(0);
        measurements = dir.resolve("measurements.csv");
        out = dir.resolve("out");
    }

    @Test
    void fieldDataTakesTheFastWayAndTheSummarySaysSo() throws IOException {
        Path field = dir.resolve("field");
        tieline(
                        "simulate",
                        "ieee118",
                        "--meters",
                        "field-mixed",
                        "--frame-count",
                        20,
                        "--load-swing",
                        0.002,
                        "--out",
                        field)
                .assertStatus(0);
        tieline(
                        "estimate",
                        "ieee118",
                        "--measurements",
                        field.resolve("measurements.csv"),
                        "--frames",
                        field.resolve("frames.npy"),
                        "--zero-injection",
                        "auto",
                        "--out",
                        out)
                .assertStatus(0);
        assertTrue(Files.readString(out.resolve("summary.json"))
                .matches("(?s).*\"frames_lanes\" ?: 20,.*\"frames_careful\" ?: 0,.*"));
        assertTrue(Files.readAllLines(out.resolve("bad-data.csv")).size() > 30);
    }

    private Ran estimate(Object... options) {
        return tieline(Stream.concat(
                        Stream.of("estimate", "ieee14", "--measurements", measurements, "--out", out),
                        Stream.of(options))
                .toArray());
    }

    @Test
    void writesEveryResultFile() throws IOException {
        estimate().assertStatus(0);
        assertEquals(
                0,
                Reference.distance(
                        Reference.voltages(dir.resolve("truth.csv")), Reference.voltages(out.resolve("state.csv"))),
                0.05);
        assertTrue(
                Files.readString(out.resolve("frames.csv"))
                        .startsWith(
                                "frame,status,iterations,objective,bad_count,chi_square,degrees_of_freedom,p_value,notes\n0,ok,"));
        String[] judged = Files.readAllLines(out.resolve("bad-data.csv")).get(1).split(",");
        String[] row = Files.readAllLines(measurements)
                .get(Integer.parseInt(judged[1].substring(1)))
                .split(",");
        assertEquals(row[4], judged[2]);
        assertEquals(
                (Double.parseDouble(row[4]) - Double.parseDouble(judged[3])) / Double.parseDouble(row[5]),
                Double.parseDouble(judged[4]),
                1e-9);
        Map<String, Object> summary =
                JSON.std.mapFrom(out.resolve("summary.json").toFile());
        assertEquals(Set.of("read", "prepare", "solve", "write"), ((Map<?, ?>) summary.get("seconds")).keySet());
        assertEquals(Backends.simd(), ((Map<?, ?>) summary.get("backends")).get("simd"));
    }

    @Test
    void npyHoldsTheStatesOfCsvAndReplacesIt() throws IOException {
        estimate("--frames", dir.resolve("frames.npy")).assertStatus(0);
        double[] expected = Reference.voltages(out.resolve("state.csv"));
        estimate("--frames", dir.resolve("frames.npy"), "--format", "npy").assertStatus(0);
        byte[] bytes = Files.readAllBytes(out.resolve("state.npy"));
        assertTrue(new String(bytes, 0, 128, StandardCharsets.ISO_8859_1)
                .contains("{'descr': '<c16', 'fortran_order': False, 'shape': (11, 14), }"));
        double[] found = new double[11 * 28];
        ByteBuffer.wrap(bytes, 128, bytes.length - 128)
                .order(ByteOrder.LITTLE_ENDIAN)
                .asDoubleBuffer()
                .get(found);
        assertArrayEquals(expected, found, 1e-15);
        assertFalse(Files.exists(out.resolve("state.csv")));
    }

    @Test
    void anUnobservableSetNamesItsBuses() throws IOException {
        Files.writeString(
                measurements,
                "id,type,bus,branch,value,sigma\na,v_re,1,,1.06,0.01\nb,v_im,1,,0,0.01\nc,i_re,1,1,1.5,0.02\nd,i_im,1,1,0.2,0.02\n");
        assertTrue(
                estimate().assertStatus(1).err().contains("unobservable: the readings do not determine buses 3, 4, 5"));
        List<String> state = Files.readAllLines(out.resolve("state.csv"));
        assertTrue(state.get(2).startsWith("0,2,1.04"), state.get(2));
        assertEquals("0,3,,", state.get(3));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "x,v_re,99,,1,0.01|unknown bus '99'",
                "m1,v_re,1,,1,0.01|duplicate id 'm1'",
                "x,v_re,1,,1,-0.01|negative sigma",
                "x,v_re,1,,1.0|truncated",
                "x,v_re,1,,1.0,0.|truncated",
                "x,volts,1,,1,0.01|unknown type",
                "x,i_re,3,1,1,0.01|joins buses 1 and 2",
                "x,v_re,1,,one,0.01|'one' under 'value' is not a number"
            })
    void aBadRowIsRefusedByLine(String row, String cause) throws IOException {
        int line = Files.readAllLines(measurements).size() + 1;
        Files.writeString(measurements, row, StandardOpenOption.APPEND);
        estimate().assertRefused("measurements.csv, line " + line + ":", cause);
        assertFalse(Files.exists(out));
    }

    @Test
    void truncatedFramesAreRefused() throws IOException {
        Path frames = dir.resolve("frames.npy");
        Files.write(frames, Arrays.copyOf(Files.readAllBytes(frames), 1000));
        estimate("--frames", frames).assertRefused("frames.npy", "truncated");
    }

    @Test
    void badUsageIsRefused() {
        estimate("--method", "best").assertRefused("--method", "wls");
        estimate("--solver", "admm-classic").assertRefused("--areas");
        estimate("--tolerance", "0").assertRefused("tolerance");
        tieline("estimate", "ieee14").assertRefused("--measurements");
    }

    @Test
    void theIterationLimitIsExitStatusOne() throws IOException {
        Files.write(
                dir.resolve("two.csv"),
                IntStream.rangeClosed(0, 14)
                        .mapToObj(bus -> bus == 0 ? "bus,area" : bus + "," + bus / 8)
                        .toList());
        estimate("--areas", dir.resolve("two.csv"), "--solver", "admm-classic", "--max-iterations", 3)
                .assertStatus(1);
        assertTrue(Files.readString(out.resolve("frames.csv")).contains("0,not_converged,3,"));
    }

    @Test
    void doctorAndHelpSayWhatThereIs() {
        assertTrue(tieline("doctor").assertStatus(0).out().contains(Backends.simd()));
        assertTrue(tieline("estimate", "--help").assertStatus(0).out().contains("--max-iterations"));
        assertTrue(tieline("simulate", "--help").assertStatus(0).out().contains("20% too much"));
    }

    @Test
    void scadaGivesWhatOperatorsReadNext() throws IOException {
        tieline("simulate", "ieee14", "--out", dir, "--meters", "scada").assertStatus(0);
        Files.writeString(dir.resolve("limits.csv"), "bus,vm_min,vm_max\n8,,1.085\n");
        estimate(
                        "--method",
                        "wls",
                        "--zero-injection",
                        "auto",
                        "--limits",
                        dir.resolve("limits.csv"),
                        "--write",
                        "flows,injections,residuals,deviations")
                .assertStatus(0);
        assertEquals(1.085, cell("state.csv", 8, 2), 1e-7);
        assertEquals(156.9, cell("flows.csv", 1, 4), 2);
        assertEquals(0, cell("injections.csv", 7, 2), 1e-5);
        assertEquals(cell("state.csv", 1, 2), cell("residuals.csv", 1, 3), 1e-12);
        assertEquals(0.001, cell("deviations.csv", 2, 2), 0.0006);
    }

    private double cell(String file, int row, int column) throws IOException {
        return Double.parseDouble(Files.readAllLines(out.resolve(file)).get(row).split(",")[column]);
    }

    @Test
    void checkProposesRowsThatMendTheFile() throws IOException {
        Files.writeString(
                measurements, "id,type,bus,branch,value,sigma\na,vm,1,,,0.01\nb,p,1,1,,0.01\nc,q,1,1,,0.01\n");
        String report = tieline("check", "ieee14", "--measurements", measurements)
                .assertStatus(1)
                .out();
        assertTrue(report.contains("Unobservable buses (12): 3, 4"), report);
        assertTrue(report.contains("(3): a, b, c"), report);
        Files.write(
                measurements,
                report.lines().filter(line -> line.startsWith("new")).toList(),
                StandardOpenOption.APPEND);
        assertTrue(tieline("check", "ieee14", "--measurements", measurements)
                .assertStatus(0)
                .out()
                .contains("27 measurements: observable"));
    }

    @Test
    void anImplausibleFrameIsNotedEverywhereAndFails() throws IOException {
        List<String[]> rows = Files.readAllLines(measurements).stream()
                .skip(1)
                .map(line -> line.split(","))
                .toList();
        Path frames = Files.writeString(
                dir.resolve("two.csv"),
                "time," + rows.stream().map(row -> row[0]).collect(Collectors.joining(","))
                        + "\nfine," + rows.stream().map(row -> row[4]).collect(Collectors.joining(","))
                        + "\n\"te,n\","
                        + rows.stream()
                                .map(row -> Double.toString(10 * Double.parseDouble(row[4])))
                                .collect(Collectors.joining(","))
                        + "\n");
        Ran ran = estimate("--frames", frames, "--report").assertStatus(1);
        assertTrue(ran.err().contains("frame te,n is implausible"), ran.err());
        List<String> lines = Files.readAllLines(out.resolve("frames.csv"));
        assertTrue(lines.get(1).endsWith(",") && lines.get(2).endsWith(",implausible"), lines.toString());
        assertTrue(Files.readAllLines(out.resolve("state.csv")).get(15).startsWith("\"te,n\",1,10."));
        assertEquals(
                Map.of("implausible", 1),
                JSON.std.mapFrom(out.resolve("summary.json").toFile()).get("notes"));
        assertTrue(Files.readString(out.resolve("report.html")).contains("Some frames are implausible"));
    }
}
