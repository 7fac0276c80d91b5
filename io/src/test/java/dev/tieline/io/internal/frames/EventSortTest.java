package dev.tieline.io.internal.frames;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class EventSortTest {
    /** With buffers of 4,096 values, so that there are runs on disk, each read in several pieces. */
    @Property(tries = 10, seed = "1")
    void givesEachIntervalItsValuesInTheFilesOrder(@ForAll @IntRange(max = 20_000) int count, @ForAll long seed)
            throws IOException {
        long[] times = new Random(seed).longs(count, -5000, 5000).toArray();
        List<Integer> found = new ArrayList<>();
        try (EventSort sort = new EventSort(time -> Math.floorDiv(time, 100), 12)) {
            for (int k = 0; k < count; k++) {
                sort.add(times[k], k, -k);
            }
            sort.finish();
            for (boolean more = true; more; ) {
                more = sort.next((time, place, value) -> {
                            assertEquals(List.of(times[place], (double) -place), List.of(time, value));
                            found.add(place);
                        })
                        .isPresent();
            }
        }
        assertEquals(
                IntStream.range(0, count)
                        .boxed()
                        .sorted(Comparator.comparing(k -> Math.floorDiv(times[k], 100)))
                        .toList(),
                found);
    }

    @Property(tries = 300, seed = "2")
    void theQuickReadingOfATimeIsJavasOwn(@ForAll long seed, @ForAll boolean zoned) {
        Random random = new Random(seed);
        Instant time =
                Instant.ofEpochSecond(random.nextInt(), random.nextBoolean() ? 0 : random.nextInt(1000) * 1_000_000L);
        String text =
                zoned ? time.toString() : time.toString().replace('T', ' ').replace("Z", "");
        assertEquals(time, Instant.ofEpochSecond(0, IsoTimes.nanos(text)));
    }
}
