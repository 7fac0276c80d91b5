package dev.tieline.examples;

import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.io.GridFiles;
import dev.tieline.io.Measurements;
import java.nio.file.Path;
import java.util.Locale;

/** From a grid file and a measurement file to voltages. */
public final class GridExample {
    private GridExample() {}

    public static void main(String[] arguments) {
        Network network = GridFiles.read(Path.of(arguments[0])); // Or Powsybl.convert(yourNetwork).
        Measurements measurements = Measurements.read(Path.of(arguments[1]), network);
        StateEstimator estimator = StateEstimator.prepare(network, measurements.meters());
        GridEstimate estimate = estimator.estimate(measurements.values());
        System.out.println(estimate.status());
        for (int bus = 0; bus < network.buses().size(); bus++) {
            System.out.printf(
                    Locale.ROOT,
                    "bus %s: %.3f pu%n",
                    network.buses().get(bus).id(),
                    estimate.voltage(bus).abs());
        }
        estimate.badReadings()
                .forEach(bad -> System.out.println(
                        "bad: " + measurements.meters().get(bad.index()).id()));
    }
}
