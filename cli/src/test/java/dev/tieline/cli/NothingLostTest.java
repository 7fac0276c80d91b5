package dev.tieline.cli;

import static dev.tieline.cli.Ran.tieline;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.io.InputException;
import dev.tieline.io.internal.results.OutputFolder;
import dev.tieline.io.internal.results.ResultFiles;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NothingLostTest {
    @TempDir
    Path dir;

    Path out;
    Map<String, String> earlier;

    @BeforeEach
    void estimateOnce() throws IOException {
        out = dir.resolve("out");
        tieline("simulate", "ieee300", "--out", dir, "--frame-count", 1500).assertStatus(0);
        estimate().assertStatus(0);
        earlier = results();
    }

    private Ran estimate() {
        return tieline("estimate", "ieee300", "--measurements", dir.resolve("measurements.csv"), "--out", out);
    }

    private ProcessBuilder batch() {
        return Ran.process(
                        "-Xmx256m",
                        "estimate",
                        "ieee300",
                        "--measurements",
                        dir.resolve("measurements.csv"),
                        "--frames",
                        dir.resolve("frames.npy"),
                        "--out",
                        out,
                        "--write",
                        "deviations,residuals")
                .redirectOutput(dir.resolve("log").toFile());
    }

    private Map<String, String> results() throws IOException {
        Map<String, String> contents = new TreeMap<>();
        try (Stream<Path> files = Files.list(out)) {
            for (Path file : files.filter(f -> !f.getFileName().toString().startsWith("."))
                    .toList()) {
                contents.put(file.getFileName().toString(), Files.readString(file));
            }
        }
        return contents;
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    @DisabledOnOs(OS.WINDOWS)
    void aRunKilledInMidWriteLeavesEarlierResults(boolean forcibly) throws Exception {
        Process run = batch().start();
        File partial = out.resolve(".tieline-partial/state.csv").toFile();
        while (partial.length() < 50_000 && run.isAlive()) {
            Thread.sleep(2);
        }
        estimate().assertRefused("another run is writing here");
        assertTrue(run.isAlive(), Files.readString(dir.resolve("log")));
        if (forcibly) {
            run.destroyForcibly();
        } else {
            run.destroy();
        }
        run.waitFor();
        assertEquals(earlier, results());
        assertEquals(!forcibly, Files.readString(dir.resolve("log")).contains("are as they were"));
        assertTrue(estimate().assertStatus(0).err().contains("an earlier run was stopped"));
        assertFalse(partial.exists());
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void aDiskThatTakesNoMoreLeavesEarlierResults() throws Exception {
        ProcessBuilder limited = batch();
        limited.command().addAll(0, List.of("sh", "-c", "ulimit -f 2000; exec \"$@\"", "sh"));
        assertEquals(2, limited.start().waitFor());
        assertTrue(Files.readString(dir.resolve("log")).contains("Earlier results are as they were"));
        assertEquals(earlier, results());
        assertFalse(Files.exists(out.resolve(".tieline-partial")));
    }

    @Test
    void aMoveThatWasCutShortIsCompleted() throws IOException {
        Files.writeString(
                Files.createDirectory(out.resolve(".tieline-finished")).resolve("state.csv"), "whole");
        tieline(
                        "estimate",
                        "ieee300",
                        "--measurements",
                        dir.resolve("measurements.csv"),
                        "--out",
                        out,
                        "--method",
                        "lav",
                        "--areas",
                        2)
                .assertStatus(2);
        assertEquals("whole", Files.readString(out.resolve("state.csv")));
    }

    @Test
    void aRunNeverOverwritesItsInputs() throws IOException {
        Files.copy(dir.resolve("measurements.csv"), out.resolve("frames.csv"), StandardCopyOption.REPLACE_EXISTING);
        earlier = results();
        Path link = Files.createSymbolicLink(dir.resolve("link.csv"), out.resolve("frames.csv"));
        tieline("estimate", "ieee300", "--measurements", link, "--out", out).assertRefused("would be overwritten");
        assertEquals(earlier, results());
    }

    @Test
    void idsAndLabelsStayText() throws IOException {
        Files.writeString(dir.resolve("m.csv"), "id,type,bus,sigma\n\"=SUM(1,2)\",v_re,1,0.01\n007,v_im,1,0.01\n");
        Files.writeString(dir.resolve("f.csv"), "t,\"=SUM(1,2)\",007\n@now,1,0\n-1.5,1,0\n");
        tieline(
                        "estimate",
                        "ieee14",
                        "--measurements",
                        dir.resolve("m.csv"),
                        "--frames",
                        dir.resolve("f.csv"),
                        "--out",
                        out,
                        "--write",
                        "residuals")
                .assertStatus(1);
        List<String> rows = Files.readAllLines(out.resolve("residuals.csv"));
        assertTrue(rows.get(1).startsWith("'@now,\"'=SUM(1,2)\",1.0,"), rows.get(1));
        assertTrue(rows.get(4).startsWith("-1.5,007,0.0,"), rows.get(4));
    }

    @Test
    void aResultThatCannotBeReplacedRollsTheOthersBack() throws IOException {
        try (OutputFolder folder = new OutputFolder(out, List.of(), warning -> {})) {
            for (String name : List.of("bad-data.csv", "flows.csv", "state.csv")) {
                Files.writeString(folder.file(name), "new");
            }
            Files.delete(out.resolve("state.csv"));
            Files.createDirectory(out.resolve("state.csv"));
            String message = assertThrows(InputException.class, () -> folder.commit(ResultFiles.NAMES))
                    .getMessage();
            assertTrue(
                    message.contains("state.csv: this file cannot be replaced") && message.contains("as they were"),
                    message);
        }
        Files.delete(out.resolve("state.csv"));
        earlier.remove("state.csv");
        assertEquals(earlier, results());
        assertEquals("new", Files.readString(out.resolve(".tieline-unplaced/state.csv")));
        assertFalse(estimate().assertStatus(0).err().contains("earlier run"));
        assertFalse(Files.exists(out.resolve(".tieline-unplaced")));
    }
}
