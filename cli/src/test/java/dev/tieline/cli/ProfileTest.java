package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProfileTest {
    private static final String GRID = "../examples/data/grid.m";
    private static final String METERS = "../examples/data/measurements.csv";

    @TempDir
    Path folder;

    @Test
    void phasesArePrintedAndRecorded() throws IOException {
        String out;
        try (Recording recording = new Recording()) {
            recording.start();
            out = Ran.tieline(
                            "estimate", GRID, "--measurements", METERS, "--areas", "area", "--profile", "--out", folder)
                    .assertStatus(0)
                    .out();
            recording.dump(folder.resolve("run.jfr"));
        }
        Stream.of("analysis", "area 2", "factor flops", "frames areas singly", "fill", "iterations, all frames")
                .forEach(word -> assertTrue(out.contains(word), out));
        assertEquals(
                Set.of("read", "prepare", "solve", "write", "analysis", "factor", "estimate"),
                RecordingFile.readAllEvents(folder.resolve("run.jfr")).stream()
                        .filter(event -> event.getEventType().getName().equals("dev.tieline.Phase"))
                        .map(event -> event.getString("phase"))
                        .collect(Collectors.toSet()));
    }

    @Test
    void aMatpowerRunLoadsNoPowsyblAndNoBlas() throws IOException {
        Process process = Ran.process("-verbose:class", "estimate", GRID, "--measurements", METERS, "--out", folder)
                .start();
        String loaded = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertTrue(
                loaded.contains("dev.tieline.io.internal.matpower.MatpowerCase") && loaded.contains("Results are in"));
        assertFalse(loaded.contains(" com.powsybl.") || loaded.contains(" org.bytedeco."));
    }
}
