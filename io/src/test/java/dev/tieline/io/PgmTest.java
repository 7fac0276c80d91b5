package dev.tieline.io;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.StateEstimator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The expected voltages are power-grid-model 1.10's, by Newton-Raphson, for the same files. */
class PgmTest {
    private static final Settings WLS =
            Settings.defaults().withMethod(Method.WLS).withTolerance(1e-10);

    @TempDir
    Path folder;

    private final List<String> warnings = new ArrayList<>();
    private final ReadOptions options = ReadOptions.defaults().withWarnings(warnings::add);

    private static StateEstimator estimator(Measurements measurements) {
        return StateEstimator.builder(measurements.network(), measurements.meters())
                .controls(measurements.controls())
                .settings(WLS)
                .prepare();
    }

    private static void assertVoltages(int scenario, GridEstimate found) throws IOException {
        List<String[]> rows = Samples.text("pgm-voltages.csv")
                .lines()
                .map(line -> line.split(","))
                .filter(row -> row[0].equals(String.valueOf(scenario)))
                .toList();
        assertEquals(6, rows.size());
        assertEquals(Status.OK, found.status());
        for (String[] row : rows) {
            Complex expected = Complex.polar(Double.parseDouble(row[2]), Double.parseDouble(row[3]));
            assertEquals(
                    0,
                    found.voltage(found.network().busIndex(row[1]))
                            .minus(expected)
                            .abs(),
                    1e-7,
                    String.join(",", row));
        }
    }

    private Path changed(String sample, String from, String to) throws IOException {
        assertTrue(Samples.text(sample).contains(from));
        return Files.writeString(folder.resolve(sample), Samples.text(sample).replace(from, to));
    }

    @Test
    void theSensorsOfAnInputGiveItsEstimate() throws IOException {
        Measurements measurements = Measurements.readFromGrid(Samples.file("pgm-input.json"), options);
        assertVoltages(0, estimator(measurements).estimate(measurements.values()));
        assertEquals(List.of(), warnings);
    }

    /** The scenarios change nothing; a reading; a tap; a line; one end of it; a sigma; a shunt; and nothing again. */
    @Test
    void eachScenarioOfABatchStartsFromTheInput() throws IOException {
        Path updates = Samples.file("pgm-updates.json");
        Measurements measurements = Measurements.readFromGrid(Samples.file("pgm-input.json"), updates, options);
        List<GridEstimate> found = new ArrayList<>();
        List<double[]> readings = new ArrayList<>();
        try (Frames frames = Frames.open(updates, measurements, options)) {
            frames.forEachRemaining(frame -> readings.add(frame.readings()));
        }
        StateEstimator estimator = estimator(measurements);
        estimator.estimate(readings.iterator(), found::add);
        assertEquals(8, found.size());
        for (int k = 0; k < found.size(); k++) {
            assertVoltages(k, found.get(k));
        }
        assertTrue(assertThrows(IllegalArgumentException.class, estimator::diagnosis)
                .getMessage()
                .contains("sigmas"));
    }

    @Test
    void theDataMayComeBeforeWhatDescribesIt() throws IOException {
        Path late = Files.writeString(
                folder.resolve("late.json"),
                "{\"data\": {\"node\": [" + "[1, 400]," + " ".repeat(5000) + "[2, 400]]},"
                        + " \"attributes\": {\"node\": [\"id\", \"u_rated\"]}, \"type\": \"input\"}");
        assertEquals(
                List.of("1", "2"),
                GridFiles.read(late, options).buses().stream().map(Bus::id).toList());
    }

    @Test
    void aLocalAngleIsTheVoltagesLessTheCurrents() throws IOException {
        Path file = changed(
                "pgm-input.json",
                "\"link\":",
                "\"sym_current_sensor\": [{\"id\": 70, \"measured_object\": 11, \"measured_terminal_type\": 0,"
                        + " \"angle_measurement_type\": 0, \"i_measured\": 120, \"i_sigma\": 2, \"i_angle_measured\": 0.4, \"i_angle_sigma\": 0.01}], \"link\":");
        Measurements own = Measurements.readFromGrid(file, options);
        Path table = Files.writeString(
                folder.resolve("local.csv"),
                "id,type,bus,branch,value,sigma,unit\n70.i_angle,ia_local,2,11,-0.4,0.01,rad\n");
        Measurements written = Measurements.read(table, own.network());
        int place = own.meters().stream().map(Meter::id).toList().indexOf("70.i_angle");
        for (Meter meter : List.of(own.meters().get(place), written.meters().get(0))) {
            assertTrue(meter.isLocalAngle());
            assertEquals(own.network().branchIndex("11"), meter.branch());
        }
        assertEquals(written.values()[0], own.values()[place], 1e-12);
    }

    @Test
    void aBatchNeedsToBeReadWithItsGrid() {
        Measurements alone = Measurements.readFromGrid(Samples.file("pgm-input.json"), options);
        Samples.assertRefused(
                () -> Frames.open(Samples.file("pgm-updates.json"), alone, options), 0, "sensors of its own grid");
        Samples.assertRefused(() -> GridFiles.read(Samples.file("pgm-updates.json")), 0, "type is 'update'");
    }

    @Test
    void whatIsAssumedOrPassedOverIsSaid() throws IOException {
        Measurements.readFromGrid(changed("pgm-input.json", "system_frequency", "note"), options);
        Measurements.readFromGrid(
                changed(
                        "pgm-input.json",
                        "\"measured_object\": 34, \"measured_terminal_type\": 5",
                        "\"measured_object\": 32, \"measured_terminal_type\": 4"),
                options);
        assertEquals(2, warnings.size(), warnings::toString);
        assertTrue(
                warnings.get(0).contains("50 Hz") && warnings.get(1).contains("another has none: 5"),
                warnings::toString);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "\"link\"|\"asym_line\"|no model of this component",
                "\"id\": 12,|\"id\": 11,|another component has its id",
                "\"to_node\": 5, \"from_status\": 1, \"to_status\": 1}|\"to_node\": 9, \"from_status\": 1, \"to_status\": 1}|to_node 9 is no node",
                "\"r1\": 0.31|\"r1\": \"0,31\"|is no number",
                "\"r1\": 0.31|\"r1\": null|r1 is missing",
                "\"u_sigma\": 60|\"u_sigma\": -60|u_sigma is negative"
            })
    void aFaultIsNamedWithItsLine(String from, String to, String cause) throws IOException {
        String text = Samples.text("pgm-input.json");
        Path file = changed("pgm-input.json", from, to);
        long line = text.substring(0, text.indexOf(from) + 1).lines().count();
        Samples.assertRefused(() -> Measurements.readFromGrid(file, options), line, cause);
    }

    @Test
    void aTruncatedOrBottomlessFileIsRefused() throws IOException {
        String text = Samples.text("pgm-input.json");
        Path cut = Files.writeString(folder.resolve("cut.json"), text.substring(0, text.length() / 2));
        assertTrue(assertThrows(InputException.class, () -> GridFiles.read(cut))
                .getMessage()
                .contains("truncated"));
        Path deep = changed(
                "pgm-input.json", "\"version\"", "\"own\": " + "[".repeat(100) + "]".repeat(100) + ", \"version\"");
        assertTrue(assertThrows(InputException.class, () -> GridFiles.read(deep))
                .getMessage()
                .contains("nesting"));
    }
}
