package dev.tieline.live.internal.aligning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.channels.Wiring;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongBinaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Clocks and the aligner together, at 50 frames a second, on a time of the test's own. */
class AligningTest implements Clocks.Listener, Aligner.Listener {
    private static final Rate RATE = new Rate(50);
    private static final long PERIOD = 20_000;
    private static final long WAIT = 100_000;
    private static final long NOW = 1_800_000_000 * Times.SECOND;
    private static final long HALF_HOUR = 1800 * Times.SECOND;

    /** Each frame's streams, by its number from the first stamp. */
    private final Map<Long, List<Integer>> frames = new LinkedHashMap<>();

    private final int[] late = new int[3];
    private final int[] wrong = new int[3];
    private final List<Long> jumps = new ArrayList<>();
    private Aligner aligner;
    private Clocks clocks;
    private long origin = NOW;

    private void open(int streams) {
        aligner = new Aligner(streams, 10, WAIT, this);
        clocks = new Clocks(streams, WAIT, this);
    }

    private void send(int stream, Rate rate, long stamp, long arrival) {
        clocks.add(
                new Part(
                        stream,
                        rate,
                        50,
                        origin + stamp,
                        arrival,
                        new Wiring.Readings(new int[stream + 1], new double[stream + 1], 50, false)),
                NOW + arrival);
    }

    private void pass(long now) {
        clocks.tick(now);
        aligner.tick(now);
    }

    /** 200 periods. Each stream's stamp is off by what a function of the stream and the period says; the last stream's parts come first. */
    private void run(int streams, LongBinaryOperator off) {
        open(streams);
        for (long k = 0; k < 200; k++) {
            for (int stream = streams - 1; stream >= 0; stream--) {
                send(stream, RATE, k * PERIOD + off.applyAsLong(stream, k), k * PERIOD + 5000 - stream);
            }
            pass(k * PERIOD + 5000);
        }
        pass(300 * PERIOD);
    }

    private void assertFrames(long from, long to, Integer... streams) {
        for (long k = from; k < to; k++) {
            assertEquals(List.of(streams), frames.get(k), "frame " + k);
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {HALF_HOUR, -HALF_HOUR, Times.SECOND, 18 * Times.SECOND})
    void aWrongClockHarmsOnlyItsOwnReadings(long by) {
        run(2, (stream, k) -> stream == 1 ? by : 0);
        assertFrames(0, 200, 0);
        assertEquals(List.of(200, 0, List.of()), List.of(frames.size(), late[0], jumps));
        assertTrue(wrong[1] >= 195);
    }

    @ParameterizedTest
    @ValueSource(longs = {HALF_HOUR, -HALF_HOUR, Times.SECOND})
    void inARecordingTheMajorityIsRight(long by) {
        origin -= 1000 * HALF_HOUR;
        run(3, (stream, k) -> stream == 2 ? by : 0);
        assertFrames(0, 200, 0, 1);
    }

    @ParameterizedTest
    @ValueSource(longs = {HALF_HOUR, -HALF_HOUR, Times.SECOND})
    void ofTwoInARecordingTheOneThatJumpsIsWrongUntilItComesBack(long by) {
        origin -= 1000 * HALF_HOUR;
        run(2, (stream, k) -> stream == 1 && k >= 50 && k < 100 ? by : 0);
        assertFrames(0, 50, 0, 1);
        assertFrames(50, 100, 0);
        assertFrames(100, 200, 0, 1);
        assertEquals(50, wrong[1]);
    }

    @Test
    void oneStrayStampCostsOneFrame() {
        run(1, (stream, k) -> k == 70 ? HALF_HOUR : 0);
        assertEquals(List.of(199, 1, 0), List.of(frames.size(), wrong[0], late[0]));
    }

    @Test
    void aStreamWhoseStampsOutrunItsRateIsFollowed() {
        run(1, (stream, k) -> k * (Times.SECOND - PERIOD));
        assertEquals(List.of(200, 0), List.of(frames.size(), wrong[0]));
    }

    @Test
    void whenAllClocksJumpTheFramesFollowAndNoneIsLost() {
        run(2, (stream, k) -> k >= 100 ? -HALF_HOUR : 0);
        assertEquals(1, jumps.size());
        assertFrames(0, 100, 0, 1);
        assertFrames(100 - HALF_HOUR / PERIOD, 200 - HALF_HOUR / PERIOD, 0, 1);
    }

    @Test
    void streamsThatAreSlowAreLateEvenIfTheyAreMost() {
        run(3, (stream, k) -> stream > 0 ? -Times.SECOND : 0);
        assertFrames(0, 200, 0);
        assertTrue(late[1] >= 150 && late[2] >= 150 && wrong[0] == 0);
    }

    @Test
    void aFrameWaitsFromItsFirstPartAndOnlyForThoseThatReportThen() {
        open(2);
        Rate slower = new Rate(25);
        send(0, RATE, 0, 0);
        send(1, slower, 0, 0);
        send(0, RATE, PERIOD, PERIOD);
        assertEquals(Map.of(0L, List.of(0, 1), 1L, List.of(0)), frames);
        send(0, RATE, 2 * PERIOD, 3 * PERIOD);
        pass(3 * PERIOD + WAIT - 1);
        assertEquals(2, frames.size());
        pass(3 * PERIOD + WAIT);
        assertFrames(2, 3, 0);
        send(1, slower, 2 * PERIOD, 3 * PERIOD + WAIT);
        assertEquals(1, late[1]);
    }

    @Test
    void aFrameThatIsWholeLeavesAnEarlierOneItsWaitForASlowerStream() {
        open(2);
        Rate slower = new Rate(25);
        send(0, RATE, 0, 0);
        send(1, slower, 0, 0);
        send(0, RATE, 2 * PERIOD, 2 * PERIOD);
        send(0, RATE, 3 * PERIOD, 3 * PERIOD);
        send(1, slower, 2 * PERIOD, 4 * PERIOD);
        assertFrames(2, 3, 0, 1);
        assertFrames(3, 4, 0);
    }

    @Override
    public void admitted(Part part) {
        aligner.add(part);
    }

    @Override
    public void refused(Part part, long ahead, boolean isLasting) {
        wrong[part.stream()]++;
        if (isLasting) {
            aligner.excuse(part.stream());
        }
    }

    @Override
    public void jumped(long by) {
        jumps.add(by);
        aligner.restart();
    }

    @Override
    public void gathered(Collection<Part> parts) {
        assertNull(frames.put(
                (parts.iterator().next().time() - origin) / PERIOD,
                parts.stream().map(Part::stream).toList()));
    }

    @Override
    public void missed(int stream) {}

    @Override
    public void late(Part part) {
        late[part.stream()]++;
    }
}
