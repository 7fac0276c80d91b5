package dev.tieline.system;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.io.GridFiles;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlausibilityTest {
    private static List<String> warnings(String grid, Predicate<Meter> which, double factor) {
        Network network = GridFiles.builtIn(grid);
        Stream<Meter> angles = IntStream.range(0, 10).mapToObj(bus -> Meter.atBus("a" + bus, MeterType.VA, bus, 0.01));
        Scene scene = Scene.measured(
                network,
                Stream.concat(Placement.scada(new Topology(network)).stream(), angles)
                        .toList(),
                0);
        double[] z = scene.simulation().nextFrame();
        Arrays.setAll(z, i -> which.test(scene.meters().get(i)) ? z[i] * factor : z[i]);
        return StateEstimator.prepare(network, scene.meters()).warnings(z);
    }

    @ParameterizedTest
    @CsvSource({
        "P,false,-1,load convention",
        "Q,false,-1,load convention",
        "P,true,100,MW given as per unit",
        "P,false,10,another base",
        "VM,false,0.57735,line-to-neutral",
        "VM,false,138,kV or V given as per unit",
        "VA,false,0.0174533,radians"
    })
    void eachClassicMistakeIsNamed(MeterType type, boolean flowsToo, double factor, String cause) {
        List<String> found = warnings("ieee118", m -> m.type() == type && (flowsToo || m.branch() < 0), factor);
        assertEquals(1, found.size(), found.toString());
        assertTrue(found.get(0).contains(cause), found.get(0));
    }

    @ParameterizedTest
    @ValueSource(strings = {"ieee14", "ieee118", "ieee300"})
    void rightReadingsDrawNoWarning(String grid) {
        assertEquals(List.of(), warnings(grid, m -> m.type() == MeterType.P, 0.5));
    }
}
