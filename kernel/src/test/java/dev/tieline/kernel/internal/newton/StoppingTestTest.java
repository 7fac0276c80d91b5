package dev.tieline.kernel.internal.newton;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.kernel.Problems;
import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.problem.Ending;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.problem.Options;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.simd.LossLoops;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

/** With the default tolerance of 1e-6, which allows Huber a gap of 1e-4 of its objective. */
class StoppingTestTest {
    private final Probes probes = new Probes();
    private final StepReport report = new StepReport();
    private Lane lane;
    private Loss loss;

    private void begin(Goal goal, boolean linear) {
        Options.Norm norm = goal == Goal.GAP ? Options.Norm.HUBER : Options.Norm.SQUARES;
        Rows rows = Rows.of(
                Problems.csr(SparseMatrix.builder(1, 1).add(0, 0, 1).build()),
                new double[] {1},
                row -> Rows.Sense.EXACT);
        loss = new Loss(rows, norm, Options.DEFAULTS, new Loss.Constraints(false, false));
        lane = new Lane(Options.DEFAULTS, linear, 1, probes.sums, 0, 1);
        lane.begin(true, goal);
    }

    /** Judges a whole step from a merit; null if the lane must go on. */
    private Ending step(double merit, double gap, double gain, double size) {
        lane.prepare(loss, true, false);
        probes.values[LossLoops.GAP] = gap;
        lane.test.probed(probes.before(merit, size, t -> 2 * gain * (1 - t)), report);
        lane.search.aim(probes.sums, 0, false);
        return lane.test.judge(loss.norm, lane.search, probes.at(merit - gain), lane.request, report);
    }

    @Test
    void huberStopsOnItsGapAndNonlinearEquationsOnHalfOfIt() {
        begin(Goal.GAP, true);
        assertNull(step(100, 0.011, 1e-9, 1e-9));
        assertEquals(Ending.CONVERGED, step(100, 0.009, 1e-9, 1));
        begin(Goal.GAP, false);
        assertNull(step(100, 0.009, 1e-9, 1e-9));
        assertEquals(Ending.CONVERGED, step(100, 0.004, 1e-9, 1e-9));
    }

    @Test
    void aStepsGainCountsAgainstTheGapOnlyAmongManyRows() {
        begin(Goal.GAP, true);
        assertEquals(Ending.CONVERGED, step(1e5, 50, 45, 1e-3));
        assertNull(step(100, 0.05, 0.045, 1e-3));
    }

    @Test
    void anOutliersSizeDoesNotLoosenIt() {
        begin(Goal.GAP, true);
        probes.at(100);
        probes.values[LossLoops.MERIT] = 1e12;
        assertEquals(0.01, lane.test.allowedGap(Options.Norm.HUBER, probes.sums), 1e-12);
    }

    @Test
    void whatASolverLeftUndoneKeepsItGoing() {
        begin(Goal.GAP, true);
        report.mismatch = 0.02;
        assertNull(step(100, 1e-6, 1e-9, 1e-9));
        lane.prepare(loss, true, false);
        assertTrue(lane.request.isHeldBack());
    }

    @Test
    void aBrokenConstraintKeepsItGoing() {
        begin(Goal.GAP, true);
        probes.values[LossLoops.VIOLATION] = 2;
        assertNull(step(100, 0, 1e-9, 1e-9));
        assertTrue(lane.test.isSettled());
        probes.values[LossLoops.VIOLATION] = 0.5;
        assertEquals(Ending.CONVERGED, step(100, 0, 1e-9, 1e-9));
    }

    @Property(tries = 50, seed = "1")
    void stepsThatShrinkSteadilyEndWithinTheTolerance(@ForAll @IntRange(min = 1, max = 95) int percent) {
        double rate = percent / 100.0;
        begin(Goal.STATE, false);
        double size = 0.1;
        while (step(100, 0, size * size, size) == null) {
            size *= rate;
        }
        double left = size * rate / (1 - rate);
        assertTrue(left <= 1e-6 && size > 1e-8 * rate, "left " + left + " after " + size);
    }

    @Test
    void aStepThatCannotBeTakenStalls() {
        begin(Goal.GAP, true);
        lane.prepare(loss, true, false);
        probes.values[LossLoops.GAP] = 5;
        lane.test.probed(probes.before(100, 1, t -> 1 - t), report);
        lane.search.aim(probes.sums, 0, false);
        while (lane.search.length() > 0) {
            assertFalse(lane.search.accepts(101));
        }
        assertEquals(Ending.STALLED, lane.test.judge(loss.norm, lane.search, probes.sums, lane.request, report));
    }

    @Test
    void theLastIterationSaysSo() {
        begin(Goal.GAP, true);
        lane.setIterations(Options.DEFAULTS.maxIterations() - 2);
        assertNull(step(100, 5, 1, 1));
        lane.setIterations(Options.DEFAULTS.maxIterations() - 1);
        assertEquals(Ending.ITERATION_LIMIT, step(100, 5, 1, 1));
    }
}
