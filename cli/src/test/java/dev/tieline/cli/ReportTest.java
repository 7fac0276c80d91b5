package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
    private static final Path GRID = Path.of("../examples/data/grid.m");
    private static final String MARKUP = "</title></text><img src=x onerror=boom()><script>boom()</script>";

    @TempDir
    Path folder;

    private record Loaded(String dom, String log) {}

    private Loaded load(Path page) throws IOException, InterruptedException {
        List<String> command = Browser.command(folder, "--dump-dom", page.toUri());
        Process process = new ProcessBuilder(command)
                .redirectOutput(folder.resolve("dom").toFile())
                .redirectError(folder.resolve("log").toFile())
                .start();
        assertTrue(process.waitFor(90, TimeUnit.SECONDS));
        return new Loaded(Files.readString(folder.resolve("dom")), Files.readString(folder.resolve("log")));
    }

    @Test
    void usersTextStaysTextInABrowser() throws IOException, InterruptedException {
        Path meters = Files.writeString(
                folder.resolve("meters.csv"),
                Files.readString(GRID.resolveSibling("measurements.csv")).replace("V3.re", MARKUP));
        Path areas = Files.writeString(folder.resolve("areas.csv"), "bus,area\n1,a\n2,a\n3,b\n4," + MARKUP + "\n");
        Path frames =
                Files.writeString(folder.resolve("frames.csv"), "time,V1.re\n" + MARKUP + ",1\n" + MARKUP + ",1\n");
        Ran.tieline(
                        "estimate",
                        GRID,
                        "--measurements",
                        meters,
                        "--areas",
                        areas,
                        "--report",
                        "--out",
                        folder.resolve("one"))
                .assertStatus(0);
        Ran.tieline(
                        "estimate",
                        GRID,
                        "--measurements",
                        meters,
                        "--frames",
                        frames,
                        "--report",
                        "--out",
                        folder.resolve("many"))
                .assertStatus(1);
        for (String run : List.of("one", "many")) {
            Loaded page = load(folder.resolve(run + "/report.html"));
            assertTrue(page.dom.contains("&lt;img src=x"), page.dom);
            assertFalse(
                    page.dom.contains("<img") || page.dom.contains("<script") || page.log.contains("CONSOLE"),
                    page.log);
        }
        Loaded unguarded = load(Files.writeString(folder.resolve("unguarded.html"), MARKUP));
        assertTrue(
                unguarded.dom.contains("<img") && unguarded.log.contains("CONSOLE"), "the check must be able to fail");
    }

    @Test
    void aLargeGridAndALongBatchStaySmall() throws IOException {
        for (List<String> job : List.of(List.of("paper4200", "2"), List.of("ieee14", "5000"))) {
            Ran.tieline(
                            "simulate",
                            job.get(0),
                            "--frame-count",
                            job.get(1),
                            "--bad",
                            "0.05",
                            "--out",
                            folder.resolve("in"))
                    .assertStatus(0);
            Ran.tieline(
                            "estimate",
                            job.get(0),
                            "--measurements",
                            folder.resolve("in/measurements.csv"),
                            "--frames",
                            folder.resolve("in/frames.npy"),
                            "--report",
                            "--out",
                            folder.resolve("out"))
                    .assertStatus(0);
            String page = Files.readString(folder.resolve("out/report.html"));
            assertTrue(page.length() < 1_000_000);
            assertTrue(page.contains("frames are estimated") && page.contains("Over time") && !page.contains("NaN"));
        }
    }

    @Test
    void theDemoSaysWhereItsReportIs() {
        assertTrue(Ran.tieline("demo", "--out", folder)
                .assertStatus(0)
                .out()
                .contains(folder.resolve("report.html").toString()));
        assertTrue(Files.exists(folder.resolve("report.html")));
    }
}
