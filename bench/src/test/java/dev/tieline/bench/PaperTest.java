package dev.tieline.bench;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.estimator.Solver;
import dev.tieline.grid.GridEstimate;
import org.junit.jupiter.api.Test;

class PaperTest {

    @Test
    void tableTwoIsWithinFifteenPercentOfThePaper() {
        double[][] means = PaperTables.tableTwo(PaperGrids.fourteenBuses());
        for (int cell = 0; cell < 16; cell++) {
            assertEquals(1, means[cell / 4][cell % 4] / PaperTables.PAPER[cell / 4][cell % 4], 0.15, "cell " + cell);
        }
    }

    @Test
    void classicReachesThePapersAccuracyInFifteenIterations() {
        Case c = PaperGrids.fourteenBuses();
        GridEstimate classic = c.estimator(
                        Case.WLS.withSolver(Solver.ADMM_CLASSIC).withMaxIterations(15), PaperGrids.areas(c))
                .estimate(c.readings());
        assertEquals(
                0,
                PaperTables.perArea(
                        classic.voltages(),
                        c.estimator(Case.WLS).estimate(c.readings()).voltages(),
                        PaperGrids.areas(c)::areaOf),
                1e-3);
    }
}
