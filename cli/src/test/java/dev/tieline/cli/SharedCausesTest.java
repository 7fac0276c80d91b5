package dev.tieline.cli;

import static dev.tieline.cli.Ran.tieline;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Complex;
import dev.tieline.system.Reference;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The shared folder's cases of causes, through {@code estimate --correct}. */
class SharedCausesTest {
    @TempDir
    Path out;

    /** A finding is cause, subject, first frame, rivals, and whether it is applied. */
    @ParameterizedTest
    @CsvSource({
        "trip-at-zero-injection-missed, branch_open 41 4  true, 0.01",
        "healthy-branch-opened, branch_open 49 4  true, 0.01",
        "correct-makes-unobservable, branch_open 9 4  true, 0.01",
        "tied-branch-named-as-certain, branch_open (37 4 38|38 4 37) false, 0.2",
        "correct-worsens-state, meter_scale p_6_b6_67 0  true;branch_open 5 15  true, 0.01",
        "model-error-miscorrected, tap 8 0  true, 0.01",
        "parameter-noise-blames-meters, '', 0.01",
        "deadband-called-stuck, '', 0.01"
    })
    void eachHasItsFindingsAlone(String name, String findings, double error) throws IOException {
        Path folder = Reference.shared().resolve("cases").resolve(name);
        Assumptions.assumeTrue(Files.isDirectory(folder), "the shared folder no longer has this case");
        tieline(
                        "estimate",
                        folder.resolve("grid.m"),
                        "--measurements",
                        folder.resolve("measurements.csv"),
                        "--frames",
                        folder.resolve("frames.npy"),
                        "--zero-injection",
                        "auto",
                        "--correct",
                        "--out",
                        out)
                .assertStatus(Main.OK);
        String found = rows(out.resolve("findings.csv")).stream()
                .map(row -> String.join(" ", row[0], row[1], row[2], row[5], row[7]))
                .collect(Collectors.joining(";"));
        assertTrue(found.matches(findings), found);
        List<String[]> truth = rows(folder.resolve("truth.csv"));
        List<String[]> states = rows(out.resolve("state.csv"));
        for (int bus = 0; bus < truth.size(); bus++) {
            assertEquals(
                    0,
                    voltage(truth.get(bus))
                            .minus(voltage(states.get(states.size() - truth.size() + bus)))
                            .abs(),
                    error);
        }
    }

    private static List<String[]> rows(Path file) throws IOException {
        return Files.readAllLines(file).stream()
                .skip(1)
                .map(line -> line.split(",", -1))
                .toList();
    }

    private static Complex voltage(String[] row) {
        return Complex.polar(Double.parseDouble(row[row.length - 2]), Double.parseDouble(row[row.length - 1]));
    }
}
