package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

/** Voltmeters, and currents with their power factor: no meter has a clock. */
class LocalAnglesTest {
    private static List<Meter> meters(Network network) {
        return Grids.meters(network, MeterType.VM, MeterType.IM, MeterType.IA).stream()
                .map(meter -> meter.withLocalAngle(meter.type() == MeterType.IA))
                .toList();
    }

    @Property(tries = 20, seed = "1")
    void exactReadingsGiveTheStateWithTheReferenceAtItsAngle(
            @ForAll @IntRange(min = 4, max = 12) int size, @ForAll long seed) {
        Network network = Grids.ring(size, seed);
        List<Meter> meters = meters(network);
        for (Method method : Method.values()) {
            GridEstimate found = Grids.builder(network, meters, method)
                    .prepare()
                    .estimate(Grids.exact(network, meters, Grids.truth(network, 70)));
            assertEquals(Status.OK, found.status(), method.name());
            assertArrayEquals(Grids.truth(network, 0), found.voltages(), 1e-6, method.name());
        }
    }

    @Test
    void aCurrentThatLagsHasANegativeAngle() {
        Network line = Network.of(
                100,
                List.of(Bus.of("a", 110).withKind(Bus.Kind.REFERENCE), Bus.of("b", 110)),
                List.of(Branch.line("l", 0, 1, 0, 0.1, 0)));
        List<Meter> meters = List.of(
                Meter.atBus("v", MeterType.VM, 0, 0.01),
                new Meter("i", MeterType.IM, 0, 0, 0.01),
                new Meter("a", MeterType.IA, 0, 0, 0.5).withLocalAngle(true));
        GridEstimate found = Grids.builder(line, meters, Method.HUBER).prepare().estimate(new double[] {1, 0.5, -30});
        assertEquals(
                0, found.flow(0, 0).minus(new Complex(Math.sqrt(3) / 4, 0.25)).abs(), 1e-6);
    }

    @Test
    void aBatchWithGapsEqualsItsFramesAndNamesAReversedTransformer() {
        Network network = Grids.ring(8, 1);
        List<Meter> meters = meters(network);
        int reversed = meters.size() - 1;
        Random random = new Random(1);
        List<double[]> frames = Stream.generate(() -> Grids.noisy(network, meters, random))
                .limit(20)
                .toList();
        for (double[] frame : frames) {
            frame[reversed] += 180;
            frame[random.nextInt(reversed - 1)] = Double.NaN;
        }
        StateEstimator estimator = Grids.builder(network, meters, Method.HUBER).prepare();
        List<GridEstimate> found = new ArrayList<>();
        estimator.estimate(frames.iterator(), found::add);
        Diagnosis diagnosis = estimator.diagnosis();
        for (int k = 0; k < frames.size(); k++) {
            assertEquals(Status.OK, found.get(k).status());
            assertArrayEquals(
                    estimator.estimate(frames.get(k)).voltages(), found.get(k).voltages(), 1e-4);
            assertArrayEquals(Grids.truth(network, 0), found.get(k).voltages(), 0.02);
            diagnosis.add(String.valueOf(k), found.get(k));
        }
        assertEquals(
                List.of("meter_offset " + meters.get(reversed).id()),
                diagnosis.findings().stream()
                        .map(finding -> finding.cause() + " " + finding.subject())
                        .toList());
    }
}
