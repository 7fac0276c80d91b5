package dev.tieline.cli;

import static dev.tieline.cli.Ran.tieline;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertLinesMatch;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** From {@code simulate --fault} to {@code findings.csv}. */
class DiagnoseTest {
    @TempDir
    Path work;

    private Ran estimate(Object... options) {
        return tieline(Stream.concat(
                                Stream.of(
                                        "estimate",
                                        "ieee118",
                                        "--measurements",
                                        work.resolve("measurements.csv"),
                                        "--frames",
                                        work.resolve("frames.npy"),
                                        "--out",
                                        work.resolve("out")),
                                Arrays.stream(options))
                        .toArray())
                .assertStatus(Main.OK);
    }

    private String result(String name) throws IOException {
        return Files.readString(work.resolve("out").resolve(name));
    }

    @Test
    void findingsLeadAndACorrectionAltersNoInput() throws IOException {
        tieline(
                        "simulate",
                        "ieee118",
                        "--meters",
                        "installed-pmu",
                        "--frame-count",
                        20,
                        "--load-swing",
                        0.01,
                        "--fault",
                        "branch_open:36@5",
                        "--fault",
                        "device_angle:49=30@12",
                        "--out",
                        work)
                .assertStatus(Main.OK);
        assertTrue(Files.exists(work.resolve("truth.npy")));
        Path meters = work.resolve("measurements.csv");
        Files.writeString(
                meters,
                Files.readString(meters)
                        .replaceFirst("sigma", "sigma,device")
                        .replaceAll("(?m)^(m\\d+,\\w+,(\\d+),.*)$", "$1,PMU-$2"));
        byte[] frames = Files.readAllBytes(work.resolve("frames.npy"));
        estimate();
        String plain = result("state.csv");

        String out = estimate("--diagnose", "--report").out();
        assertTrue(
                out.startsWith("2 causes found") && out.contains("Branch 36 (bus 30 to 17) is open, since frame 5."),
                out);
        assertEquals(plain, result("state.csv"));
        String findings = result("findings.csv");
        assertTrue(findings.startsWith("cause,subject,first_frame,last_frame,size,indistinguishable_from"));
        assertTrue(
                findings.contains("\nbranch_open,36,5,19,,,")
                        && findings.matches("(?s).*\ndevice_angle,PMU-49,12,19,(29\\.[89]|30\\.[01]).*"),
                findings);
        assertTrue(result("report.html").contains("<h1>2 causes found</h1>")
                && result("report.html").contains("class='cause'"));
        assertTrue(result("bad-data.csv").lines().count() > 100);

        assertTrue(estimate("--correct").out().startsWith("2 causes found and corrected"));
        assertEquals(findings, result("findings.csv"));
        assertTrue(result("bad-data.csv").lines().count() < 5);
        assertEquals(
                15,
                result("frames.csv")
                        .lines()
                        .filter(line -> line.endsWith("corrected"))
                        .count());
        assertArrayEquals(frames, Files.readAllBytes(work.resolve("frames.npy")));

        estimate();
        assertFalse(Files.exists(work.resolve("out/findings.csv")));
    }

    @Test
    void aWrongTapIsCorrectedAndSaidToBeOrElseEstimated() throws IOException {
        tieline("simulate", "ieee118", "--meters", "scada", "--frame-count", 8, "--fault", "tap:8=1.03", "--out", work)
                .assertStatus(Main.OK);
        String out = estimate("--correct", "--report").out();
        assertTrue(out.contains("has the tap 1.0") && out.contains("after the corrections"), out);
        assertTrue(
                result("findings.csv")
                        .matches(
                                "(?s).*,misfit,applied,size_std,detail\ntap,8,0,7,1\\.0[23]\\d*,,[\\d.E]+,true,[\\d.E-]+,\n"),
                result("findings.csv"));
        assertTrue(result("report.html").contains("with the corrections")
                && !result("report.html").contains("no meter is suspect"));

        Files.writeString(work.resolve("measurements.csv"), "t8,tap,8,8,0.985,0.1\n", StandardOpenOption.APPEND);
        tieline("estimate", "ieee118", "--measurements", work.resolve("measurements.csv"), "--out", work.resolve("out"))
                .assertStatus(Main.OK);
        assertTrue(
                result("taps.csv")
                        .matches(
                                "frame,branch,ratio,shift_deg,ratio_std,shift_std_deg\n0,8,1\\.0[23]\\d*,0(\\.0)?,[\\d.E-]+,\n"),
                result("taps.csv"));
    }

    @ParameterizedTest
    @CsvSource({
        "branch_ajar:3, one of branch_open",
        "branch_open:999, no branch 999",
        "branch_closed:3, already",
        "meter_scale:m1, give its size",
        "tap:3=-1, is positive",
        "branch_open:3@1, after the last frame",
        "m1, CAUSE:SUBJECT"
    })
    void aFaultThatCannotBeMadeIsRefused(String fault, String words) {
        tieline("simulate", "ieee14", "--fault", fault, "--out", work).assertRefused(words);
    }

    /** Without it, nothing fixes the angle of buses 101 and 102, though their magnitudes are known. */
    @Test
    void aTripThatLeavesAnAngleUnknownIsNamedAndNotApplied() throws IOException {
        tieline(
                        "simulate",
                        "ieee118",
                        "--meters",
                        "field-mixed",
                        "--frame-count",
                        20,
                        "--fault",
                        "branch_open:160@5",
                        "--out",
                        work)
                .assertStatus(Main.OK);
        estimate("--zero-injection", "auto", "--correct");
        assertLinesMatch(
                List.of("cause,.*", "branch_open,160,5,19,,,[\\d.]+,false,,"),
                result("findings.csv").lines().toList());
    }

    @Test
    void theDemoFindsAndCorrectsEachFault() {
        String out = tieline("demo", "--out", work).assertStatus(Main.OK).out();
        assertEquals(
                4,
                out.lines()
                        .filter(line -> line.matches("  \\w+:\\S+ +14:\\S+ +found"))
                        .count(),
                out);
        assertTrue(out.contains("4 causes found and corrected") && out.contains("False findings: 0"), out);
    }
}
