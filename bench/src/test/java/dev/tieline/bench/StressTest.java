package dev.tieline.bench;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import java.util.List;
import org.junit.jupiter.api.Test;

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
}
