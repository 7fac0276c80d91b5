package dev.tieline.bench;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Status;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A quick slice of {@code bench/run stress}. */
class StressTest {
    @Test
    void everyKindConvergesToAnOptimum() {
        Stress stress = new Stress();
        stress.cross(new Grid("ieee14"), 30);
        stress.cross(new Grid("ieee118"), 100);
        assertEquals(List.of(), stress.faults);
        assertTrue(stress.tallies.values().stream()
                        .mapToInt(tally -> tally.checked)
                        .sum()
                > 500);
        assertTrue(
                stress.tallies.values().stream().mapToInt(tally -> tally.named).sum() > 20);
    }

    @Test
    void theOptimalityCheckRefusesAnotherMethodsAnswerAndAnUnheldConstraint() {
        Case scada = new Grid("ieee14").scada(0.1);
        int[] passive = scada.network().passiveBuses();
        OptimalityCheck free = new OptimalityCheck(scada.network(), scada.meters(), new int[0], Case.HUBER);
        GridEstimate huber = scada.estimator(Case.HUBER).estimate(scada.readings());
        assertEquals("", free.fault(scada.readings(), huber));
        assertNotEquals(
                "", free.fault(scada.readings(), scada.estimator(Case.WLS).estimate(scada.readings())));
        GridEstimate held = StateEstimator.builder(scada.network(), scada.meters())
                .zeroInjection(passive)
                .prepare()
                .estimate(scada.readings());
        assertNotEquals("", free.fault(scada.readings(), held));
        assertNotEquals(
                "",
                new OptimalityCheck(scada.network(), scada.meters(), passive, Case.HUBER)
                        .fault(scada.readings(), huber));
    }

    /** On a feeder, short branches tie all voltages together, and ammeters read next to nothing. */
    @ParameterizedTest
    @CsvSource({
        "case533mt_hi, feeder, 3% bad, REWEIGHTED",
        "case141, feeder, one gross, LAV",
        "case141, field pmu, spikes and gaps, WLS"
    })
    void feedersConvergeToAnOptimum(String name, String meters, String errors, Method method) {
        Path file = Path.of(System.getProperty("tieline.shared"), "grids", name + ".m");
        assumeTrue(
                Files.exists(file) || Boolean.getBoolean("tieline.shared.required"),
                "no " + file + ": set -Dtieline.shared=DIR");
        Network network = new Grid(file.toString()).read();
        Scenario scenario = Stream.concat(
                        Scenario.all(network, Stress.frames(network, 4000)).stream(),
                        Scenario.field(network, 9).stream())
                .filter(each -> each.meters().equals(meters) && each.errors().equals(errors))
                .findFirst()
                .orElseThrow();
        Stress stress = new Stress();
        Stress.Tally tally = stress.estimate(
                name, network, scenario, scenario.isField() ? network.passiveBuses() : new int[0], method);
        assertEquals(List.of(), stress.faults);
        assertTrue(tally.checked >= 7);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2})
    void absoluteValuesConvergeOnReadingsWithNextToNoNoise(double share) {
        Network network = new Grid("ieee118").read();
        Scenario scada = Scenario.all(network, 1).stream()
                .filter(each -> each.meters().equals("SCADA"))
                .findFirst()
                .orElseThrow();
        Random random = new Random(1);
        double[] frame = scada.exact().clone();
        Arrays.setAll(frame, i -> frame[i] + share * scada.placed().get(i).sigma() * random.nextGaussian());
        for (int[] zero : List.of(new int[0], network.passiveBuses())) {
            GridEstimate found = StateEstimator.builder(network, scada.placed())
                    .zeroInjection(zero)
                    .settings(Case.HUBER.withMethod(Method.LAV))
                    .prepare()
                    .estimate(frame);
            assertEquals(Status.OK, found.status());
            // With a hundredth of the usual noise the optimum is sought in earnest, which takes some hundred steps.
            assertTrue(share >= 1e-2 || found.iterations() < 200, found.iterations() + " iterations");
            assertTrue(found.objective() <= frame.length * (share + 1e-5), "objective " + found.objective());
        }
    }
}
