package dev.tieline.bench;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.estimator.Solver;
import dev.tieline.grid.GridEstimate;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;

class PaperTest {
    private static Case fourteenBuses() {
        boolean present = Files.isDirectory(Path.of(System.getProperty("tieline.shared"), "reference"));
        Assumptions.assumeTrue(
                present || Boolean.getBoolean("tieline.shared.required"),
                "no reference data: set -Dtieline.shared=DIR");
        return Case.reference("case14-pmu", "clean");
    }

    @Test
    void tableTwoIsWithinFifteenPercentOfThePaper() {
        double[][] means = PaperTables.tableTwo(fourteenBuses());
        for (int cell = 0; cell < 16; cell++) {
            assertEquals(1, means[cell / 4][cell % 4] / PaperTables.PAPER[cell / 4][cell % 4], 0.15, "cell " + cell);
        }
    }

    @Test
    void classicReachesThePapersAccuracyInFifteenIterations() {
        Case c = fourteenBuses();
        GridEstimate classic = c.estimator(
                        Case.WLS.withSolver(Solver.ADMM_CLASSIC).withMaxIterations(15), c.areas())
                .estimate(c.readings());
        assertEquals(
                0,
                PaperTables.perArea(
                        classic.voltages(),
                        c.estimator(Case.WLS).estimate(c.readings()).voltages(),
                        c.areas()::areaOf),
                1e-3);
    }
}
