package dev.tieline.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.cli.internal.report.FrameOutcome;
import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Status;
import dev.tieline.io.internal.results.ResultRows;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FinishedFramesTest {
    @TempDir
    Path folder;

    private List<Object> resume(String job, String... more) throws IOException {
        List<Object> found = new ArrayList<>();
        try (FinishedFrames progress = new FinishedFrames(folder)) {
            boolean same = progress.resume(
                    job,
                    (frame, rows) -> found.add(List.of(
                            frame, new String(rows.rows().get(0), StandardCharsets.UTF_8), rows.voltages()[1])));
            for (String label : more) {
                progress.add(
                        outcome(label),
                        new ResultRows.Formatted(
                                List.of(label.getBytes(StandardCharsets.UTF_8)), new double[] {1, -0.5}),
                        true);
            }
            return same ? found : List.of("another job");
        }
    }

    private static FrameOutcome outcome(String label) {
        return new FrameOutcome(
                label,
                Status.UNOBSERVABLE,
                List.of("alone"),
                0.25,
                7,
                List.of("b"),
                List.of(new BadReading(3, 1, 2, 9, List.of())));
    }

    @Test
    void wholeFramesOfTheSameJobComeBackAndNothingElse() throws IOException {
        assertEquals(List.of(), resume("job", "a", "b"));
        Path file = folder.resolve(FinishedFrames.NAME);
        byte[] bytes = Files.readAllBytes(file);
        Files.write(file, Arrays.copyOf(bytes, bytes.length - 3));
        assertEquals(List.of(List.of(outcome("a"), "a", -0.5)), resume("job", "c"));
        assertEquals(List.of(outcome("c"), "c", -0.5), resume("job").get(1));
        assertEquals(List.of("another job"), resume("other"));
        assertEquals(List.of(), resume("other"));
    }
}
