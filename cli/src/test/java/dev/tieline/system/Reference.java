package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.jr.ob.JSON;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.BusFiles;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Assumptions;

/** A set of the shared reference folder: measurements with independently computed answers. */
public record Reference(Path folder, Map<String, Object> expected, Network network) {
    /** The shared folder. Without it the test is skipped, or fails where the build requires it. */
    public static Path shared() {
        Path shared = Path.of(System.getProperty("tieline.shared"));
        boolean present = Files.isDirectory(shared.resolve("reference"));
        assertTrue(present || !Boolean.getBoolean("tieline.shared.required"), shared + " is required");
        Assumptions.assumeTrue(present, "no reference data in " + shared + ": set -Dtieline.shared=DIR");
        return shared;
    }

    public static Reference of(String set) throws IOException {
        Path folder = shared().resolve("reference").resolve(set);
        Map<String, Object> expected =
                JSON.std.mapFrom(folder.resolve("expected.json").toFile());
        return new Reference(
                folder, expected, GridFiles.read(shared().resolve("grids").resolve((String) expected.get("grid"))));
    }

    public Measurements measurements(String name) {
        return Measurements.read(folder.resolve(name + ".csv"), network);
    }

    public Areas areas() {
        return BusFiles.areas(folder.resolve("areas.csv"), network, ReadOptions.defaults());
    }

    public GridEstimate estimate(String name, UnaryOperator<StateEstimator.Builder> choices) {
        Measurements measurements = measurements(name);
        return choices.apply(StateEstimator.builder(network, measurements.meters()))
                .prepare()
                .estimate(measurements.values());
    }

    public void assertObjective(String key, GridEstimate estimate, double tolerance) {
        assertEquals(
                1,
                estimate.objective() / ((Number) expected.get(key + "_objective")).doubleValue(),
                tolerance,
                folder + " " + key);
    }

    public void assertState(String name, GridEstimate estimate, double tolerance) throws IOException {
        assertEquals(
                0,
                distance(voltages(folder.resolve(name + ".csv")), estimate.voltages()),
                tolerance,
                folder.toString());
    }

    /** The voltages of a file whose last two columns are magnitude and angle. */
    public static double[] voltages(Path file) throws IOException {
        return Files.readAllLines(file).stream()
                .skip(1)
                .map(line -> line.split(","))
                .map(c -> Complex.polar(Double.parseDouble(c[c.length - 2]), Double.parseDouble(c[c.length - 1])))
                .flatMapToDouble(v -> DoubleStream.of(v.re(), v.im()))
                .toArray();
    }

    /** The worst bus's distance. */
    public static double distance(double[] a, double[] b) {
        assertEquals(a.length, b.length);
        return Doubles.largest(Simulation.distances(a, b));
    }
}
