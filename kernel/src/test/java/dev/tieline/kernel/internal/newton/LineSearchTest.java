package dev.tieline.kernel.internal.newton;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.kernel.internal.simd.PhasorLoops;
import java.util.function.DoubleUnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LineSearchTest {
    private final Probes probes = new Probes();

    private static LineSearch begun(boolean linear) {
        LineSearch search = new LineSearch(linear, 0);
        search.begin();
        return search;
    }

    @Property(tries = 100, seed = "1")
    void findsTheLeastOfAParabolaUpToTwiceTheStep(@ForAll @IntRange(min = 1, max = 300) int percent) {
        double least = percent / 100.0;
        LineSearch search = begun(true);
        assertTrue(search.aim(probes.before(10, 1e-3, t -> least - t), 0, false));
        double length = Math.min(2, least);
        assertEquals(length, search.length(), 1e-12);
        assertTrue(search.accepts(10 - least * length + length * length / 2));
    }

    @Test
    void secondDerivativesShortenTheStep() {
        LineSearch search = begun(false);
        search.aim(probes.before(10, 1e-3, t -> 1 - t), 3, false);
        assertEquals(0.25, search.length(), 1e-12);
    }

    @Test
    void aCornerIsFoundFromBehind() {
        LineSearch search = begun(true);
        search.aim(probes.before(10, 1e-3, t -> 1 - 1000 * Math.max(0, t - 0.2)), 0, false);
        assertEquals(0.201, search.length(), 1e-12);
    }

    @Test
    void noStepTurnsOrGrowsAVoltageTooFar() {
        LineSearch search = begun(false);
        probes.sizes[PhasorLoops.TURN] = 8;
        search.aim(probes.before(10, 8, t -> 1 - t), 0, false);
        assertEquals(0.25, search.length());
        probes.sizes[PhasorLoops.GROWTH] = 5;
        search.aim(probes.sums, 0, false);
        assertEquals(0.1, search.length());
    }

    @Property(tries = 50, seed = "2")
    void backsOffUntilTheTrueMeritFalls(@ForAll @IntRange(min = 1, max = 100_000) int steepness) {
        DoubleUnaryOperator merit = t -> 10 - t + t * t / 2 + steepness * Math.pow(t, 4);
        LineSearch search = begun(false);
        search.aim(probes.before(10, 1e-3, t -> 1 - t), 0, false);
        int refusals = 0;
        for (; !search.accepts(merit.applyAsDouble(search.length())); refusals++) {
            assertTrue(refusals < 5);
        }
        assertTrue(refusals > 0 && search.length() > 0.005);
        assertTrue(merit.applyAsDouble(search.length()) < 10);
    }

    @Test
    void givesUpWhereTheMeritIsNoNumber() {
        LineSearch search = begun(true);
        search.aim(probes.before(10, 1e-3, t -> 1 - t), 0, false);
        for (int refusals = 0; !search.accepts(Double.NaN); refusals++) {
            assertTrue(refusals < 10);
        }
        assertEquals(0, search.length());
        assertTrue(search.wasCutShort());
        assertFalse(search.aim(probes.before(10, Double.NaN, t -> 1 - t), 0, false));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onlyANonlinearMeritMayRiseAndOnlyAtFirst(boolean linear) {
        LineSearch search = begun(linear);
        for (int step = 1; step <= 2 * LineSearch.FREE_STEPS; step++) {
            search.aim(probes.before(100 - step, 1e-3, t -> 1 - t), 0, false);
            assertEquals(
                    !linear && step > 1 && step <= LineSearch.FREE_STEPS, search.accepts(100.5 - step), "step " + step);
        }
    }

    @Test
    void aStepThatRestoresConstraintsIsTakenWhole() {
        LineSearch search = begun(true);
        search.aim(probes.before(10, 1e-3, t -> 0.8 - t), 0, true);
        assertEquals(1, search.length());
        search.aim(probes.before(10, 1e-3, t -> -1 - t), 0, false);
        assertEquals(0, search.length());
    }
}
