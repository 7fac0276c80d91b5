package dev.tieline.live.internal.solving;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.live.internal.aligning.Gathered;
import dev.tieline.live.internal.c37.Rate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** On a time of the test's own, whose thread plays both workers. A frame is its number and one control. */
class ScheduleTest implements Outcomes {
    private static final long PERIOD = 20_000;

    private final List<Long> shown = new ArrayList<>();
    private final List<String> outcomes = new ArrayList<>();
    private long now;
    private final Schedule schedule = new Schedule(2, 0, 100, new double[] {1}, 1000, () -> now, this);

    @AfterEach
    void clearInterrupt() {
        Thread.interrupted();
    }

    private void add(long number, double control) {
        now = Math.max(now, number * PERIOD);
        schedule.add(new Gathered(number * PERIOD, new Rate(50), 50, 50, now, new double[] {control}));
    }

    private long solve(int worker) throws InterruptedException {
        Gathered frame = schedule.take(worker).frame;
        schedule.finish(worker, new Solved(frame, null, 0, 0));
        return frame.time() / PERIOD;
    }

    @Test
    void aSlowFrameHoldsUpNoneAndIsGivenUpAtLast() throws InterruptedException {
        add(0, 1);
        schedule.take(0);
        for (long k = 1; k <= 50; k++) {
            add(k, 1);
            assertEquals(k, solve(1));
            assertTrue(k < 4 || shown.contains(k - 3));
        }
        assertEquals(List.of(), outcomes);
        add(51, 1);
        assertTrue(Thread.interrupted());
        assertEquals(List.of("0 TOO_SLOW", "1", "2"), outcomes.subList(0, 3));
        assertEquals(LongStream.rangeClosed(1, 50).boxed().toList(), shown);
    }

    @Test
    void thePresentComesFirstAndThePastIsMadeUpForOrSkipped() throws InterruptedException {
        LongStream.range(0, 60).forEach(k -> add(k, 1));
        assertEquals(LongStream.range(0, 9).mapToObj(k -> k + " BEHIND").toList(), outcomes);
        for (long expected : new long[] {55, 56, 57, 58, 59, 54, 53}) {
            assertEquals(expected, solve(0));
        }
        for (int k = 52; k >= 9; k--) {
            solve(0);
        }
        assertEquals(LongStream.range(9, 60).mapToObj(String::valueOf).toList(), outcomes.subList(9, 60));
    }

    @Test
    void whileANetworkIsPreparedFramesOfAKnownOneGoOn() throws InterruptedException {
        add(0, 0);
        Gathered novel = schedule.take(0).frame;
        add(1, 0);
        add(2, 1);
        assertEquals(2, solve(1));
        add(52, 0);
        assertEquals(List.of("0 PREPARING", "1 PREPARING", "2"), outcomes);
        assertFalse(Thread.interrupted(), "a preparation is never cut short");
        schedule.finish(0, new Solved(novel, null, 0, 0));
        assertEquals(52, solve(0));
        assertEquals(List.of("3 to 51 NO_DATA", "52"), outcomes.subList(3, 5));
    }

    @Test
    void aBurstCannotMakeTheQueueGrow() {
        for (long k = 0; k < 1000; k++) {
            schedule.add(new Gathered(k * PERIOD, new Rate(50), 50, 50, 0, new double[] {1}));
        }
        assertEquals(900, outcomes.size());
    }

    @Override
    public void latest(Solved solved) {
        shown.add(solved.frame().time() / PERIOD);
    }

    @Override
    public void solved(Solved solved) {
        outcomes.add("" + solved.frame().time() / PERIOD);
    }

    @Override
    public void skipped(Skipped skipped) {
        outcomes.add(skipped.first() / PERIOD + (skipped.count() > 1 ? " to " + skipped.last() / PERIOD : "") + " "
                + skipped.reason());
    }
}
